"""Which table a file or a sheet holds, by its name."""

import re

from schedlab.tables.names import by_spelling, key, words_of
from schedlab.tables.units import time_unit

WORK_TABLES = ("jobs", "operations", "routes")
PLANT_TABLES = (*WORK_TABLES, "setups", "machines", "shifts", "downtime", "resources")
TABLES = (*PLANT_TABLES, "customers", "criteria", "judgments")
_USUAL = by_spelling(
    {
        "jobs": "jobs job orders",
        "setups": "setups setup setuptimes setuptime setupmatrix changeovers",
        "customers": "customers customer",
        "criteria": "criteria criterion",
        "resources": "resources",
    }
)
_ALL = _USUAL | by_spelling(
    {
        "jobs": "workorders productionorders aufträge siparişler işler pedidos órdenes trabajos commandes",
        "setups": "changeover changeovertimes changeovermatrix rüstzeiten rüstmatrix hazırlıksüreleri "
        "ayarsüreleri tiemposdecambio tiemposdepreparación réglages tempsderéglage tempsdechangement",
        "operations": "operations operation steps vorgänge arbeitsgänge operasyonlar operaciones",
        "routes": "routes route routings routing arbeitspläne arbeitsplan rotalar rutas gammes",
        "machines": "machines machine maschinen makineler makinalar máquinas",
        "resources": "resource ressourcen betriebsmittel kaynaklar recursos ressources tools tooling moulds "
        "molds operators crews werkzeuge kalıplar herramientas outillages",
        "shifts": "shifts shift schichten vardiyalar turnos horaires",
        "downtime": "downtime downtimes stillstand stillstände duruşlar paradas arrêts",
        "customers": "kunden müşteriler clientes clients",
        "criteria": "kriterien kriterler criterios critères",
    }
)
_RELATED = by_spelling(
    {
        "setups": "setup setups changeover changeovers cleaning transitions umrüstzeiten",
        "machines": "machine machines line lines equipment workcenters workcentres workstations stations "
        "presses capacity capacities linien anlagen hatlar líneas lignes",
        "shifts": "shift shifts calendar calendars workinghours openinghours availability breaks schichtplan "
        "arbeitszeiten vardiya calendario calendrier",
        "downtime": "downtime downtimes maintenance breakdowns outages shutdowns stoppages closures holidays "
        "unavailability wartung feiertage betriebsferien bakım tatiller mantenimiento festivos pannes fériés",
        "operations": "operations steps tasks activities predecessors precedences precedence dependencies",
        "routes": "routes routing routings products items articles parts skus rates recipes cycletimes "
        "runrates processingtimes times produkte artikel ürünler productos produits",
        "resources": "resources tools tooling moulds molds dies jigs fixtures operators crews fitters",
        "judgments": "ahp pairwise comparisons paarvergleich",
    }
)
"""Names that are too loose to act on: such a sheet may as well hold something else."""
_JUDGMENTS = re.compile(
    r"judge?ments?(?:[\s_-]+(?P<parent>[^@]*?))?\s*(?:@\s*(?P<expert>.+))?", re.IGNORECASE
)


def table_name(stem: str) -> str | None:
    """The table that a file or sheet of this name holds, if any. Suffixes such as `@M1` are kept."""
    if match := _JUDGMENTS.fullmatch(stem.strip()):
        parent, expert = match["parent"], match["expert"]
        return "judgments" + (f"_{parent}" if parent else "") + (f"@{expert}" if expert else "")
    stem = re.sub(r"[(\[](\w+)[)\]]", lambda found: "" if time_unit(found[1]) else found[0], stem)
    stem, _, machine = stem.partition("@")
    name = _ALL.get(key(stem))
    if machine.strip():
        return f"setups@{machine.strip()}" if name == "setups" else None
    return name


def named_tables(stems: list[str]) -> dict[str, str]:
    """Maps file or sheet names to tables. A synonym is dropped if the standard name is present too."""
    taken = {_USUAL.get(key(stem)) for stem in stems}
    found = {stem: name for stem in stems if (name := table_name(stem))}
    found = {stem: name for stem, name in found.items() if key(stem) in _USUAL or name not in taken}
    # Sheets such as Tools and Operators may both be there, and need not be meant for planning.
    spare = [stem for stem, name in found.items() if name == "resources"][1:]
    return {stem: name for stem, name in found.items() if stem not in spare}


def related_table(title: str) -> str | None:
    """The table that a sheet or file may be meant as, by any word in its name."""
    words = (key(title), *reversed(words_of(title)))
    return table_name(title) or next((_RELATED[word] for word in words if word in _RELATED), None)
