"""Decides which sheet or file holds which table: the one that the user names, or else by name and header."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from schedlab.errors import InputError, listing
from schedlab.tables.cells import Sheet, read_sheets
from schedlab.tables.cells.grid import Grid
from schedlab.tables.faults import Notes
from schedlab.tables.meaning.route_tables import find_work, product_link, states_work
from schedlab.tables.meaning.table_kinds import has_field, kind_by_headers
from schedlab.tables.names import key
from schedlab.tables.pointers import Pointer, sheet_setting
from schedlab.tables.source import Settings, Source
from schedlab.tables.table_names import WORK_TABLES, named_tables, related_table

_STEPS = {"operations", "routes"}


@dataclass
class Choice:
    """`tables` is filled by `choose`, and keeps what was decided if that ends in an error."""

    source: Source
    settings: Settings
    notes: Notes
    sheets: list[Sheet]
    tables: dict[str, Sheet]

    @classmethod
    def begin(cls, source: Source, settings: Settings, notes: Notes) -> "Choice":
        return cls(source, settings, notes, read_sheets(source, settings, notes), {})

    @property
    def spare(self) -> list[Sheet]:
        return [each for each in self.sheets if each not in self.tables.values()]

    def choose(self) -> None:
        pointers = self.settings.tables
        self.tables |= {name: self._named(name, each.sheet) for name, each in pointers.items() if each.sheet}
        settled = {*self.tables, *(name for name, each in pointers.items() if each.is_absent)}
        by_file = named_tables([Path(file).stem for file in self.source.files])
        for file in self.source.files:
            main = by_file.get(Path(file).stem) if self.source.folder else "jobs"
            if main in _STEPS and any(self.tables[name].file == file for name in _STEPS & {*self.tables}):
                main = None  # a file named operations may be pointed at as the routes, and the reverse
            self._choose_in(file, main, settled)
        for name in (name for name, each in pointers.items() if each.is_stated and name not in self.tables):
            if len(self.sheets) > 1:
                raise self._asking_for(name, self.source.path)
            self.tables[name] = self.sheets[0]
        if not self.tables.keys() & {"jobs", "operations"}:
            raise self._asking_for("jobs", self.source.path)
        jobs = self.tables.get("jobs")
        if jobs and not _STEPS & {*self.tables, *settled} and not self._has_times(jobs):
            # Of a folder's other files, a run reads only those that are named like a list of products.
            near = [
                x for x in self.spare if x.file == jobs.file or related_table(Path(x.file).stem) == "routes"
            ]
            self.tables |= {"routes": found} if (found := self._products_of(jobs, near)) else {}

    def grid(self, name: str) -> Grid:
        sheet, pointers = self.tables[name], self.settings.tables
        sharing = [
            pointers.get(other, Pointer())
            for other, each in self.tables.items()
            if each is sheet and other != name
        ]
        headers = tuple(each.header_row for each in sharing if each.header_row)
        grid = sheet.grid(name in WORK_TABLES)
        return replace(grid, name=name, pointer=pointers.get(name, Pointer()), other_headers=headers)

    def report_unread(self) -> None:
        """With an alert for each sheet or file whose name or headers suggest one of the tables."""
        sheets = [each for each in self.spare if not each.is_empty]
        suggested = [(each.where, each.label, self._likely_table(each)) for each in sheets]
        suggested += [
            (self.source.where(file), file, related_table(Path(file).stem)) for file in self.source.unread
        ]
        if suggested:
            what, names = (
                "file" if self.source.folder else "sheet",
                listing(label for _, label, _ in suggested),
            )
            self.notes.skip(f"{what} {names}", f"{self.source.path}: ignored {what}s: {names}.")
        for where, label, name in suggested:
            pointer = self.settings.tables.get(name or "", Pointer())
            if name is None or pointer.is_absent or (pointer.sheet and name in WORK_TABLES):
                continue
            advice = "To read it"
            if name in self.tables:
                advice = f"Add its rows to {self.tables[name].label}, or to read it instead"
            self.notes.alert(
                f"{where} is not read, though it seems to hold {name}. {advice}, set "
                f"{sheet_setting(name, label)}."
            )

    def _likely_table(self, sheet: Sheet) -> str | None:
        by_headers = None
        with suppress(InputError):  # it needn't be a table at all
            by_headers = kind_by_headers(sheet.grid(), self.settings.columns) if sheet.is_small else None
        name = "jobs" if by_headers == "jobs" else related_table(sheet.title) or by_headers
        is_list_of_products = name == "routes" and by_headers != "routes" and "rout" not in key(sheet.title)
        return None if is_list_of_products and sheet.is_small else name

    def _named(self, table: str, wanted: str) -> Sheet:
        visible_first = sorted(self.sheets, key=lambda each: each.is_hidden)
        for names_of in (
            lambda each: [each.label],
            lambda each: [key(each.label), key(each.title)],
            lambda each: [key(each.file), key(Path(each.file).stem)],
        ):
            if found := [each for each in visible_first if {wanted, key(wanted)} & set(names_of(each))]:
                return found[0]
        names = listing([*(each.label for each in self.sheets), *self.source.unread], 30)
        raise InputError(f"data.tables.{table}.sheet: {self.source.path} has no '{wanted}'. It has: {names}.")

    def _choose_in(self, file: str, main: str | None, settled: set[str]) -> None:
        """The sheets that are named after tables, and the one that holds `main` under whatever name."""
        own = [each for each in self.spare if each.file == file]
        found = {} if main is None or all(each.is_text for each in own) else _by_name(own, settled, main)
        others = [each for each in own if each not in found.values() and not each.is_hidden]
        if main == "jobs" and main in found and found[main].is_hidden:
            if any(self._is_like_jobs(each) for each in others):
                del found[main]
            else:
                self.notes.alert(
                    f"{found[main].where} is hidden. To read another sheet, set data.tables.jobs.sheet."
                )
        if main and main not in {*found, *settled} and (sheet := self._main_sheet(file, main, others, found)):
            found = {name: each for name, each in found.items() if each is not sheet} | {main: sheet}
        for name, sheet in found.items():
            if (first := self.tables.setdefault(name, sheet)) is not sheet:
                raise _twice(name, first, sheet)

    def _main_sheet(self, file: str, main: str, others: list[Sheet], found: dict[str, Sheet]) -> Sheet | None:
        """None where operations need no jobs beside them."""
        if len(others) == 1 and others[0].is_text:
            return others[0]
        limited = main in WORK_TABLES and len(others) == 1
        sheets = [each for each in others if each.grid(limited).rows]
        steps = {*found, *self.tables} & _STEPS if main == "jobs" else set()
        if (
            "resources" in found
            and not any(map(self._has_times, sheets))
            and self._has_times(found["resources"])
        ):
            sheets.append(found["resources"])  # a sheet named Moulds may have the orders for them
        if "operations" in steps and not (sheets := [each for each in sheets if self._has(each, "job")]):
            return None
        sheets = sheets or list(found.values()) or [each for each in self.sheets if each.file == file][:1]
        if len(sheets) > 1:
            sheets = [each for each in sheets if any(len(row.filled) > 1 for row in each.grid().rows[:60])]
        if len(sheets) > 1 and main == "jobs":
            timed = [each for each in sheets if self._has_times(each)]
            dated = [each for each in sheets if self._has(each, "due_date")]
            is_order_book = len(dated) == 1 and (not timed or self._products_of(dated[0], timed))
            sheets = dated if is_order_book else timed
        if len(sheets) != 1:
            raise self._asking_for(main, self.source.where(file))
        return sheets[0]

    def _products_of(self, jobs: Sheet, sheets: list[Sheet]) -> Sheet | None:
        """The one sheet that has times for the jobs' products."""
        stated, fitting = self.settings.columns, []
        for sheet in sorted(sheets, key=lambda each: each.is_hidden):
            with suppress(InputError):
                if sheet is not jobs and self._has_times(sheet) and not self._has(sheet, "due_date"):
                    orders = find_work(self._as_jobs(jobs).quietly(), stated, has_times=False)
                    fitting += [sheet] * bool(product_link(orders, find_work(sheet.grid().quietly(), stated)))
        fitting = [each for each in fitting if each.is_hidden == fitting[0].is_hidden]
        return fitting[0] if len(fitting) == 1 else None

    def _as_jobs(self, sheet: Sheet) -> Grid:
        return self.grid("jobs") if sheet is self.tables.get("jobs") else sheet.grid()

    def _has_times(self, sheet: Sheet) -> bool:
        return states_work(self._as_jobs(sheet), self.settings.columns)

    def _has(self, sheet: Sheet, field: str) -> bool:
        return has_field(sheet.grid(), field, self.settings.columns)

    def _is_like_jobs(self, sheet: Sheet) -> bool:
        return self._has_times(sheet) or self._has(sheet, "due_date")

    def _asking_for(self, table: str, where: str) -> InputError:
        names = listing([*(each.label for each in self.sheets), *self.source.unread], 30)
        return InputError(
            f"{where} needs a sheet named '{table}', or else data.tables.{table}.sheet=NAME to say which. "
            f"Its sheets are: {names}."
        )


def _by_name(sheets: list[Sheet], settled: set[str], main: str) -> dict[str, Sheet]:
    """A hidden sheet counts only for a table that no visible one is named after."""
    found: dict[str, Sheet] = {}
    for is_hidden in (False, True):
        own = {each.title: each for each in sheets if each.is_hidden == is_hidden}
        taken = {*settled, *found}
        for title, name in named_tables(list(own)).items():
            if name in taken or not (own[title].grid(name in WORK_TABLES).rows or name == main):
                continue  # an empty sheet is a part of a template that wasn't needed
            if (first := found.setdefault(name, own[title])) is not own[title]:
                raise _twice(name, first, own[title])
    return found


def _twice(name: str, first: Sheet, second: Sheet) -> InputError:
    return InputError(
        f"{first.where} and {second.where} are both the {name} table. Remove one, or choose with "
        f"{sheet_setting(name, first.label)}."
    )
