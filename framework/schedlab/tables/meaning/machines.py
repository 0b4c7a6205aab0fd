"""Reads the machines: their names, speeds and initial state, and which are eligible for each job."""

import re
from dataclasses import dataclass, field

import numpy as np

from schedlab.errors import InputError, listing
from schedlab.tables.cells.grid import DASHES, Grid, Row, text
from schedlab.tables.faults import CellError, Faults
from schedlab.tables.layout.finding import Terms, find_table
from schedlab.tables.layout.headers import Header
from schedlab.tables.layout.table import Table
from schedlab.tables.layout.vocabulary import OTHER_WORDS
from schedlab.tables.meaning.fields import columns_by_field, columns_of
from schedlab.tables.meaning.instants import Instants
from schedlab.tables.meaning.scale import TimeScale
from schedlab.tables.meaning.unread_columns import note_ignored
from schedlab.tables.names import Labels, key, key_set, label_key, natural_order, words_of
from schedlab.tables.units import time_unit

MACHINE_WORDS = OTHER_WORDS["machine"] + " line lineid linie hat línea ligne equipment"
MACHINE_TERMS = Terms.of(
    {
        "machine": MACHINE_WORDS + " name id",
        "group": "group machinegroup workcentergroup workcentregroup resourcegroup gruppe "
        "maschinengruppe grup grupo groupe",
        "speed": "speed speedfactor relativespeed geschwindigkeit hız velocidad vitesse",
        "available_from": "availablefrom available availableat freefrom freeat readytime readyat verfügbarab "
        "freiab disponibledesde disponibleàpartirde",
        "initial_family": "initialfamily initialsetup initialproduct lastfamily lastproduct lastjob "
        "currentfamily currentproduct currentsetup family letztefamilie sonürün familiainicial "
        "familleinitiale",
        "setup_resource": "setupresource setupresources changeoverresource rüstressource hazırlıkkaynağı "
        "recursodepreparación ressourcederéglage",
    },
    "machine",
)
_SPACED = re.compile(r"[^\W\d]+\d+( [^\W\d]+\d+)+|\[ *[^\W\d]*\d+( +[^\W\d]*\d+)+ *]")
_EVERY = (*DASHES, "*", "all", "any", "alle", "hepsi", "tumu", "todas", "toutes")
_PERCENT = re.compile(r"(?i)%|percent|prozent|yüzde|porcentaje|pourcent")
_PER = re.compile(r"(?i)/|\b(?:per|pro|je|por|par)\b")
_WORK_CENTRES = key_set(
    "workcenter workcentre workcenterno workcentreno workcenterid workcentreid arbpl arbeitsplatz"
)
_MAX_LIKELY_SPEED = 10


@dataclass
class Machines:
    """Without `names`, there is one machine, or as many equal ones as the problem asks for."""

    names: list[str] = field(default_factory=list)
    listed_in: str = ""
    speed: list[float] = field(default_factory=list)
    available_from: list[float] = field(default_factory=list)
    initial_family: list[str | None] = field(default_factory=list)
    groups: dict[str, list[int]] = field(default_factory=dict)
    """The machines of each work centre."""
    table: Table | None = None
    used_columns: set[int] = field(default_factory=set)
    setup_resource_column: int | None = None

    def __post_init__(self) -> None:
        self._members = {**self.groups, **{name: [k] for k, name in enumerate(self.names)}}
        self._labels, self._lists = Labels(self._members), list(self._members.values())

    @property
    def count(self) -> int:
        return len(self.names) or 1

    def named_in(self, cell: str) -> list[int]:
        """The machines that a cell names, itself or by their group. An empty cell names them all."""
        if cell in self._labels:
            return self._lists[self._labels.find(cell) or 0]
        names = names_in(cell)
        for spelling in (names, [word for name in names for word in name.split()]):
            if all(name in self._labels for name in spelling):
                return sorted(
                    {k for name in spelling for k in self._lists[self._labels.find(name) or 0]}
                ) or list(range(self.count))
        unknown = next(name for name in names if name not in self._labels)
        if not self.names:
            raise CellError(
                f"the machine '{unknown}' is named, but no machines are listed; add a machines table"
            )
        raise CellError(
            f"the machine '{unknown}' is not listed in {self.listed_in}, which has {listing(self._members)}"
        )


def names_in(cell: str) -> list[str]:
    """The names in `Jet1, Jet2`, `M1 M2` or `[0 1]`. There are none in a cell that means every machine."""
    if key(cell) in _EVERY:
        return []
    between = " " if _SPACED.fullmatch(cell) else r"[,;/|+&]| or | oder | veya "
    names = (name.strip(" []'\"") for name in re.split(between, cell))
    return [name for name in names if name]


def machines_named(cells: list[str]) -> Machines:
    """Without a list of machines, they are those that the tables name."""
    names: dict[str, str] = {}
    for cell in dict.fromkeys(cells):
        for name in names_in(cell):
            names.setdefault(label_key(name), name)
    return Machines(sorted(names.values(), key=natural_order), "the jobs, setups or shifts")


def read_machines(grid: Grid, scale: TimeScale, faults: Faults) -> Machines:
    table = find_table(grid, MACHINE_TERMS)
    fields = columns_by_field(table, MACHINE_TERMS, "machine")
    if not table.rows:
        raise InputError(f"{table.where} has no machines under its header.")
    table.refuse_numbers_without_header(faults)
    named = [k for k, header in columns_of(table, MACHINE_TERMS) if header.field == "machine"]
    centres = [k for k in named if key(table.header[k]) in _WORK_CENTRES]
    own = [k for k in named if k not in centres and key(table.header[k]) not in ("name", "id")]
    if centres and own and "group" not in fields:  # beside a column of machines, a work centre is their group
        fields |= {"machine": (own[0], Header("machine")), "group": (centres[0], Header("group"))}
    table.refuse_errors([fields["machine"][0]], faults)
    groups: dict[str, list[int]] = {}
    for machine, cell in enumerate(table.texts(fields["group"][0]) if "group" in fields else ()):
        for name in filter(None, map(str.strip, re.split("[,;]", cell))):
            groups.setdefault(name, []).append(machine)
    machines = Machines(table.labels(fields["machine"][0], "machine", faults), table.where, groups=groups)
    if "speed" in fields:
        machines.speed = _read_speeds(table, fields["speed"][0], faults)
    if "available_from" in fields:
        instants = Instants(table, *fields["available_from"], scale, faults)
        machines.available_from = [0.0] * len(table.rows)
        for index, row in enumerate(table.rows):
            with faults.at(table, row, instants.column):
                if not instants.refused and row.cells[instants.column] not in DASHES:
                    machines.available_from[index] = max(0.0, instants.value(row)[1])
    if "initial_family" in fields:
        machines.initial_family = [
            None if x in DASHES else x for x in table.texts(fields["initial_family"][0])
        ]
    machines.table, machines.used_columns = table, {column for column, _ in fields.values()}
    if "setup_resource" in fields:
        machines.setup_resource_column = fields["setup_resource"][0]
    note_ignored(table, machines.used_columns)
    return machines


def machine_labels(grid: Grid) -> Labels:
    """The names of the machines and their groups, before their table is read."""
    table = find_table(grid, MACHINE_TERMS)
    columns = [k for k, found in columns_of(table, MACHINE_TERMS) if found.field in ("machine", "group")]
    return Labels({name for k in columns for cell in table.texts(k) for name in (cell, *names_in(cell))})


def order_of_time_columns(machines: Machines, timed: list[str], where: str) -> list[int]:
    """For each listed machine, its place among the jobs table's columns per machine."""
    columns, listed = Labels(timed), Labels(machines.names)
    if unlisted := [name for name in timed if name not in listed]:
        raise InputError(
            f"{where} has a column for the machine '{unlisted[0]}', which is not listed in "
            f"{machines.listed_in}."
        )
    if untimed := [name for name in machines.names if name not in columns]:
        raise InputError(
            f"{machines.listed_in} lists the machine '{untimed[0]}', but {where} has no column for it."
        )
    return [columns.find(name) or 0 for name in machines.names]


def allowed_machines(table: Table, column: int, machines: Machines, faults: Faults) -> np.ndarray:
    """n × m: whether the job's `machine` cell allows the machine."""
    allowed = np.ones((len(table.rows), machines.count), bool)
    for j, row in enumerate(table.rows):
        with faults.at(table, row, column):
            named = machines.named_in(text(row.cells[column]))
            allowed[j] = False
            allowed[j, named] = True
    return allowed


def _read_speeds(table: Table, column: int, faults: Faults) -> list[float]:
    name, speeds = table.header[column], [1.0] * len(table.rows)
    for index, row in enumerate(table.rows):
        with faults.at(table, row, column):
            speeds[index] = _speed(table, row, column)
    if _PERCENT.search(name):
        # A cell that shows 80% holds 0.8 already.
        return [speed / 100 if speed >= _MAX_LIKELY_SPEED else speed for speed in speeds]
    if _PER.search(name) and any(map(time_unit, words_of(name))):
        faults.add(
            table.place(table.header_row, column),
            "a speed is a factor, such as 1.5, by which processing times are divided. For output per hour, "
            "give the jobs a quantity and a column rate:NAME for each machine",
        )
    elif min(speeds) >= _MAX_LIKELY_SPEED:
        table.grid.notes.warn(
            f"{table.where}: every processing time is divided by {min(speeds):g} or more. If '{name}' is "
            "in percent, add (%) to its header."
        )
    return speeds


def _speed(table: Table, row: Row, column: int) -> float:
    if row.cells[column] in DASHES:
        return 1.0
    low, speed, high = table.triangle(row, column)
    if low != high or speed <= 0:
        raise CellError(f"a speed is one number above 0, such as 1.5, and not '{text(row.cells[column])}'")
    return speed
