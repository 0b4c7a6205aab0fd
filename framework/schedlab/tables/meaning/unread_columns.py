"""Reports the columns that nothing reads, with an alert for each that seems to hold a rule of the plan."""

import re
from collections.abc import Collection
from typing import NamedTuple

from schedlab.errors import listing
from schedlab.tables.cells.grid import DASHES
from schedlab.tables.layout.table import Table
from schedlab.tables.names import key, key_set, words_of
from schedlab.tables.pointers import column_key
from schedlab.tables.values import is_value

_COMPOUND = 7
"""A word of this many letters counts within a longer one too, as in Vorgängerauftrag."""


class Rule(NamedTuple):
    """A header with one of the `words` suggests `field`. Without it, the plan has this `flaw`."""

    field: str
    words: str
    flaw: str
    has_values: bool | None = None
    """Whether such a column holds numbers or dates, or else words. None allows both."""
    remedy: str = ""
    """What to do, where no field can read the column."""

    def fits(self, table: Table, column: int) -> bool:
        source, own = table.source(column)
        header = re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", source.header[own])
        words, keys = {*words_of(header), key(header)}, key_set(self.words)
        if not (words & keys or any(len(word) >= _COMPOUND and word in key(header) for word in keys)):
            return False
        cells = [cell for cell in table.texts(column)[:500] if cell not in (*DASHES, "0")]
        return bool(cells) and self.has_values in (None, 2 * sum(map(is_value, cells)) > len(cells))


BREAK_WORDS = "break breaks lunch pause pausen mittagspause mola yemek descanso pausa almuerzo déjeuner"
_MACHINE_WORDS = (
    "machine machines line lines workcenter workcentre wc station press equipment asset maschine linie "
    "arbeitsplatz anlage makine tezgah hat máquina línea ligne"
)
_STATUS_WORDS = (
    "status state done finished completed complete cancelled progress durum estado statut erledigt"
)
_SETUP_WORDS = "setup changeover cleaning rüstzeit rüsten hazırlık preparación réglage"
_CHANGEOVERS = "Put the changeovers in a table named setups"
_HOURS = "Put working hours in a table named shifts, and stops in one named downtime"
_EVERY_MACHINE = Rule("machine", _MACHINE_WORDS + " resource", "each row holds for every machine")
ANY_MACHINE = Rule("machine", _MACHINE_WORDS, "any machine may take any job", False)
ANY_ORDER = Rule(
    "after",
    "predecessor pred preds depends dependency dependencies prerequisite precedence preceding previous prev "
    "after blocked waits vorgänger öncül önceki predecesor prédécesseur antérieur",
    "no job waits for another",
)
_OF_WORK = (
    ANY_ORDER,
    Rule(
        "after",
        "successor succ precedes nextop nextoperation nextjob nextstep nachfolger ardıl sucesor successeur",
        "no job waits for another",
        remedy="Give each job's predecessors in a column after",
    ),
    Rule("status", _STATUS_WORDS, "finished orders are planned again", False),
    Rule(
        "remaining_time",
        "remaining restzeit restdauer kalan restante restant",
        "all the work is planned",
        True,
    ),
    Rule("setup_time", _SETUP_WORDS, "the plan has no time for it", True),
    Rule(
        "lag",
        "lag queue wait waiting cooling drying curing transport transfer liegezeit wartezeit bekleme espera",
        "the next step may follow at once",
        True,
    ),
    Rule(
        "release_date",
        "earliest release released notbefore available availability arrival ready frühester enerken",
        "every job may start at once",
        True,
    ),
    Rule("deadline", "deadline latest spätester", "a job may end at any time", True),
    Rule("fixed_start", "fixed pinned locked frozen firm", "every job may be moved", True),
    Rule(
        "operation",
        "step steps operation op opseq oper seq sequence stage phase routing vorgang arbeitsgang schritt "
        "adım operasyon aşama paso etapa étape",
        "each row is a job of its own, in any order",
    ),
    ANY_MACHINE,
    Rule("break", BREAK_WORDS + " downtime maintenance", "the machines work on", True, _HOURS),
)
_RULES = {
    "jobs": _OF_WORK,
    "machines": (
        Rule("speed", "speed efficiency oee performance factor leistungsgrad verim", "all are as fast", True),
        Rule(
            "break",
            BREAK_WORDS + " shift shifts hours calendar start end down downtime maintenance "
            "unavailable wartung schicht vardiya bakım",
            "it limits no machine's hours",
            remedy=_HOURS,
        ),
        Rule("available_from", "available availability ready free busy", "all are free at the start", True),
        Rule(
            "count",
            "count capacity quantity qty units parallel anzahl adet",
            "each row is one machine",
            True,
            "Give each machine a row of its own, and those that are alike one group",
        ),
        Rule(
            "status",
            "status state active enabled durum",
            "every machine is used",
            False,
            "Give a machine that is out of order a row in a table named downtime",
        ),
        Rule("setup_time", _SETUP_WORDS, "the plan has no time for it", True, _CHANGEOVERS),
    ),
    "shifts": (
        Rule(
            "break_from",
            BREAK_WORDS,
            "the break is worked",
            remedy="Say when it is, in the columns "
            "break_from and break_to, or name those with data.tables.shifts.columns.break_from=HEADER",
        ),
        _EVERY_MACHINE,
        Rule(
            "days",
            "valid effective until week weeks active status gültig",
            "every shift holds for good",
            remedy="Delete the shifts that don't hold, or give each date a row",
        ),
    ),
    "downtime": (
        _EVERY_MACHINE,
        Rule(
            "repeat",
            "repeat repeats recurring recurrence frequency every interval weekly wiederholung",
            "each stop happens once",
            remedy="Give each stop a row, or leave a regular one out of the shifts",
        ),
    ),
    "setups": (_EVERY_MACHINE,),
    "resources": (
        Rule(
            "break",
            BREAK_WORDS + " shift shifts calendar from until maintenance downtime",
            "each resource is there at all times",
            remedy="Resources have no hours of their own",
        ),
    ),
}


def note_ignored(table: Table, used: Collection[int]) -> None:
    """For a table other than the jobs."""
    if ignored := [k for k in table.filled if k not in used]:
        names = listing((table.header[k] or "one without a header" for k in ignored), 30)
        table.grid.notes.skip(
            f"{table.grid.name} columns {names}", f"{table.where}: ignored columns: {names}."
        )
        alert_of_rules(table, ignored, table.grid.pointer.columns)


def alert_of_rules(table: Table, ignored: list[int], settled: Collection[str]) -> None:
    """`settled` are the fields that need no other column: they are read, or the user has ruled them out."""
    for column in ignored:
        rules = _RULES.get(table.grid.name.partition("@")[0], _OF_WORK)
        rule = next((each for each in rules if each.fits(table, column)), None)
        if rule and rule.field not in settled:
            alert_of_rule(table, column, rule)


def alert_of_rule(table: Table, column: int, rule: Rule) -> None:
    source, own = table.source(column)
    remedy = rule.remedy or (
        f"To read it, set {table.setting(rule.field, column)}; if it is only a remark, "
        f"{column_key(source.grid.name, rule.field)}=null"
    )
    table.grid.notes.alert(f"{source.where}: '{source.header[own]}' is not read, so {rule.flaw}. {remedy}.")
