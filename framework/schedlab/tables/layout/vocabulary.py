"""The usual headers of a jobs table. Case, accents, spaces and punctuation don't matter.

Within a field, the earlier of two headers wins.
"""

from schedlab.tables.names import key_set

SYNONYMS = {
    "job": "job jobid jobindex jobno jobnumber jobname jobs order orderid orderno ordernumber task taskid "
    "id name j no index",
    "customer": "customer customerid customername client",
    "processing_time": "processingtime processingtimes processtime proctime processing duration p pj pi pt "
    "runtime time",
    "due_date": "duedate duedates due duetime d dj di dd deliverydate",
    "release_date": "releasedate releasedates release releasetime r rj ri readytime ready arrival "
    "arrivaltime arrivaldate earlieststart",
    "deadline": "deadline deadlines harddeadline latestend",
    "weight": "weight weights w wj wi tardinessweight tardinessunittimecost tardinesscost tardinesspenalty "
    "jobweight",
    "earliness_weight": "earlinessweight earlinessunittimecost earlinesscost earlinesspenalty",
    "revenue": "revenue revenues profit",
    "deterioration_rate": "deteriorationrate deterioration",
    "machine_cost": "machinecost processingcost",
}
"""The standard terms. A column under one of them must hold what it says."""

OTHER_WORDS = {
    "job": "workorder workorderid workorderno workordernumber wo woid wono wonumber productionorder "
    "productionorderid productionorderno productionordernumber prodorderno prodordernumber aufnr "
    "prodorder manufacturingorder mo salesorder customerorder ordernr ordernum ordercode "
    "orderref ordername orders jobnr jobnum jobcode taskname taskno tasks auftrag auftragsnummer auftragsnr "
    "auftragnr auftragsid fertigungsauftrag aufträge sipariş siparişno siparişnumarası siparişkodu işemri "
    "işemrino iş işno işadı işler görev pedido npedido nopedido numerodepedido ndepedido orden "
    "ordendetrabajo ordendefabricación ordendeproducción trabajo tarea commande ncommande nocommande "
    "ndecommande numérodecommande ordredefabrication of nof ordre tâche ",
    "customer": "kunde kundenname müşteri müşteriadı cliente",
    "processing_time": "productiontime machinetime machiningtime operationtime worktime executiontime "
    "bursttime timeneeded timerequired durations workcontent "
    "bearbeitungszeit bearbeitungsdauer dauer fertigungszeit produktionszeit prozesszeit laufzeit zeit "
    "işlemsüresi işlemsüreleri işlemzamanı üretimsüresi işlemesüresi süre süresi "
    "tiempodeproceso tiempodeprocesamiento tiempodeprocesado tiempoproceso tiempodeproducción "
    "tiempodefabricación tiempodeejecución duración tiempo "
    "tempsdetraitement duréedetraitement tempsopératoire duréeopératoire tempsdexécution tempsdefabrication "
    "tempsdeproduction tempsdusinage duréedefabrication durée temps",
    "due_date": "datedue dueby dueon dueat duedatetime promiseddate promisedate promised "
    "promiseddeliverydate requireddate requiredby needby needbydate neededby needdate requesteddate "
    "requesteddeliverydate deliveryduedate deliverytime delivery shipdate shipby targetdate "
    "liefertermin lieferdatum fälligkeit fälligkeitsdatum fälligkeitstermin fällig fälligam "
    "fertigstellungstermin solltermin endtermin wunschtermin termin "
    "teslimtarihi teslimtarihleri teslimattarihi termintarihi teslimzamanı teslimsüresi teslim sevktarihi "
    "fechadeentrega fechaentrega fechadevencimiento fechavencimiento fechacompromiso fechadecompromiso "
    "vencimiento entrega plazodeentrega "
    "datedéchéance dateéchéance échéance datedelivraison datelivraison datedue datedefinsouhaitée "
    "livraison délai fechalímite datelimite frist sontarih",
    "release_date": "readydate earlieststartdate earlieststarttime availablefrom "
    "materialavailable materialready freigabe freigabedatum freigabetermin frühesterstart frühesterbeginn "
    "verfügbarab bereitstellungstermin ankunftszeit hazırolmazamanı hazırolmatarihi gelişzamanı geliştarihi "
    "serbestbırakmazamanı enerkenbaşlama fechadeliberación fechaliberación liberación fechadedisponibilidad "
    "fechadellegada tiempodellegada llegada datededisponibilité disponibilité dateauplustôt datedarrivée "
    "datededébutauplustôt débutauplustôt",
    "deadline": "latestfinish spätestesende engeçbitiş",
    "weight": "priorityweight importance latenesspenalty latepenalty penalty gewichtung gewicht ağırlık "
    "ağırlığı önem gecikmecezası ponderación peso penalización pondération poids pénalité",
    "revenue": "umsatz erlös gewinn gelir getiri ingreso ingresos beneficio revenu chiffredaffaires",
    "family": "family productfamily setupfamily familyid setupgroup setupclass familie produktfamilie "
    "rüstgruppe rüstfamilie aile ürünailesi familia famille",
    "setup_time": "setuptime setup setuptimes setupduration changeovertime changeover preparationtime "
    "preptime rüstzeit rüsten hazırlıksüresi hazırlık ayarsüresi kurulumsüresi tiempodepreparación "
    "preparación tiempodecambio tiempodesetup tempsderéglage réglage tempsdepréparation tempsdechangement",
    "quantity": "quantity qty quantityordered orderedquantity units pieces pcs batchsize lotsize "
    "menge stückzahl auftragsmenge losgröße anzahl stück miktar adet siparişmiktarı siparişadedi "
    "cantidad unidades piezas quantité qté",
    "unit_time": "unittime cycletime piecetime unitprocessingtime unitruntime stückzeit taktzeit zykluszeit "
    "birimsüre birimsüresi birimişlemsüresi çevrimsüresi tiempounitario tiempodeciclo tempsunitaire "
    "tempsdecycle",
    "rate": "rate productionrate runrate throughput outputrate speed output leistung ausbringung "
    "geschwindigkeit hız üretimhızı velocidad tasa cadencia cadence débit vitesse",
    "machine": "machine machineid machinename machineno machines eligiblemachines allowedmachines "
    "assignedmachine machinerequired workcenter workcentre resource "
    "workcenterno workcentreno workcenterid workcentreid workstation arbpl eligiblemachineids machineids "
    "compatiblemachines possiblemachines candidatemachines allowedlines eligiblelines possiblelines "
    "maschine maschinen arbeitsplatz makine makina makineno tezgah máquina máquinas",
    "fixed_start": "fixedstart fixedstarttime fixedstartdate pinnedstart festerstart fixstart sabitbaşlangıç "
    "iniciofijo débutfixe débutimposé",
    "priority": "priority prio priorität dringlichkeit öncelik prioridad priorité urgency",
}
"""Other words and languages. These rank below a standard term, and count only if the cells fit."""

ROUTE_WORDS = {
    "operation": "operation operationno operationnumber operationnr operationseq operationsequence "
    "operationindex op opno opnr opnum opseq oprseq step stepno stepnumber stepid routingstep operationnum "
    "operationsequenceno opseqno opseqnum opsequence stepnum vornr operact operationactivity vorgang "
    "vorgangsnummer vorgangsnr arbeitsgang arbeitsgangnr operasyon operasyonno adım operación paso fase "
    "opération étape sequence sequenceno seq seqno seqnum sequencenum sequencenumber stage operationid opid "
    "operationname activity task taskid taskno taskname",
    "after": "after predecessor predecessors predecessorid predecessorids immediatepredecessors blockedby "
    "dependson dependency dependencies prerequisite prerequisites waitsfor follows previousoperationno "
    "previousoperation vorgänger öncül öncüller predecesor predecesores prédécesseur prédécesseurs "
    "predecessoroperation predecessoroperationid predecessorop",
    "lag": "lag lagtime timelag waittime waitingtime waitandmovetime coolingtime dryingtime curingtime "
    "liegezeit wartezeit beklemesüresi tiempodeespera tempsdattente",
    "move_time": "movetime transporttime transfertime transportzeit taşımasüresi tiempodetransporte "
    "tempsdetransfert",
    "product": "product productid productno productcode productname item itemno itemid itemnumber article "
    "part partno partnumber partid sku material materialno matnr routing routingno routingid routeid route "
    "produkt artikel ürün producto produit",
    "resource": "resource resources resource1 resource2 resource3 requiredresource requiredresources "
    "resourceneeded resourcesneeded resourcerequired resourcesrequired secondaryresource secondaryresources "
    "ressource ressourcen ressources betriebsmittel kaynak kaynaklar recurso recursos",
    "status": "status orderstatus jobstatus operationstatus opstatus stepstatus taskstatus state "
    "auftragsstatus durum durumu siparişdurumu estado état statut",
    "actual_start": "actualstart actualstartdate actualstarttime actualbegin actualbegindate startedat "
    "startedon iststart istbeginn iststarttermin gerçekbaşlangıç fiilibaşlangıç inicioreal débutréel",
    "actual_end": "actualend actualenddate actualendtime actualfinish actualfinishdate actualfinishtime "
    "finishedat finishedon completedat completedon istende istendtermin gerçekbitiş fiilibitiş finreal "
    "finréelle",
    "remaining_time": "remainingtime timeremaining remainingduration remainingwork remainingprocessingtime "
    "timeleft restzeit restdauer restlaufzeit kalansüre tiemporestante tempsrestant",
}
"""The columns that tell routes, resources and progress.

They are looked for apart from the others, in the jobs and in their operations alike.
"""
TOOL_WORDS = (
    "tool tools tooling mould moulds mold molds die dies jig jigs fixture fixtures operator operators crew "
    "crews fitter fitters setter worker workers werkzeug vorrichtung bediener einrichter kalıp operatör "
    "molde herramienta operario moule outil outillage opérateur régleur"
)
"""Headers that suggest resources. Such a column is often only a remark, so it is not read unasked."""
PROGRESS = ("status", "actual_start", "actual_end", "remaining_time")
LAGS = ("lag", "move_time")
"""Both pass after an operation, and they add up."""

FIELDS = tuple(name for name in SYNONYMS | OTHER_WORDS if name != "priority")
"""What `data.columns` accepts."""
PER_MACHINE = ("processing_time", "machine_cost", "unit_time", "rate")
TEXTS = (
    "job",
    "customer",
    "family",
    "machine",
    "priority",
    *(name for name in ROUTE_WORDS if name not in LAGS),
)
INSTANTS = ("release_date", "due_date", "deadline", "fixed_start")
MAY_BE_EMPTY = ("release_date", "deadline", "setup_time", "fixed_start", "speed", "available_from")
DURATIONS = ("processing_time", "setup_time", "unit_time", *LAGS)

COUNTERS = ("id", "name", "j", "no", "index")
"""These name the job only if nothing better does."""
PRODUCTS = key_set(
    "product productid productname productcode producttype productgroup sku item article material part "
    "colour color shade type group produkt artikel farbe ürün renk producto artículo produit couleur"
)
"""Columns that setups may be labelled by."""
QUALITIES = "estimated est expected planned plan standard total required req needed geplante soll tahmini"
"""Words that add nothing before or after a term, as in `Estimated duration` and `Hours needed`."""
SUBJECTS = "job order task customer machine processing production work run std the of gesamt toplam"
"""Words that add nothing before a term, as in `Order due date`."""
PIECES = "pc pcs piece pieces unit units part parts item items each ea stück stk st adet birim parça pieza "
PIECES += "piezas unidad unidades ud uds u pièce unité"
SUBTOTALS = "subtotal subtotals grandtotal zwischensumme gesamtsumme aratoplam geneltoplam soustotal"
SUMS = (
    "total totals sum summe gesamt gesamtergebnis toplam suma totalgeneral totales somme totaux Σ ∑ 合计 合計"
)
AVERAGES = "average averages avg mittelwert durchschnitt ortalama promedio moyenne"
