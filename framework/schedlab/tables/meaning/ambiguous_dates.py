"""Ambiguous dates: those that look like numbers, and those whose day and month may be swapped."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

from schedlab.tables.cells.grid import DASHES, Cell, text
from schedlab.tables.faults import CellError, Faults
from schedlab.tables.layout.headers import Header
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning.scale import TimeScale
from schedlab.tables.names import words_of
from schedlab.tables.values import dates
from schedlab.tables.values.numbers import plain

NO_DATE = (*DASHES, "none")
_SERIAL_ZERO = datetime(1899, 12, 30)
_SERIAL = "Excel's day numbers"
_SURE = {"yyyymmdd": "%Y%m%d", "yyyymmddhhmm": "%Y%m%d%H%M", "yyyymmddhhmmss": "%Y%m%d%H%M%S"}
_POSSIBLE = {
    "ddmmyyyy": "%d%m%Y",
    "mmddyyyy": "%m%d%Y",
    "yymmdd": "%y%m%d",
    "ddmmyy": "%d%m%y",
    "mmddyy": "%m%d%y",
}
_YEAR = timedelta(days=366)
_FAR_BEYOND_THE_WORK = 10
_CALENDAR_WEEK = re.compile(r"\b(kw|cw|kalenderwoche|calendar week|iso week|week (no|nr|number))\b")
_WEEK = re.compile(r"\b(week|wk|woche|hafta|semana|semaine)\b")


def numbered_dates(
    table: Table, column: int, header: Header, scale: TimeScale, dated: bool
) -> dict[Cell, datetime]:
    """The date of each number, if the column's numbers are dates: 20260305, or Excel's 46086.

    A shorter number is a date only near `data.start`, and if it makes no sense as a time.
    """
    typed = {
        cell: plain(text(cell)).replace(",", ".") for row in table.rows if (cell := row.cells[column]) != ""
    }
    typed = {cell: word for cell, word in typed.items() if word.lower() not in NO_DATE}
    numbers = {cell: word for cell, word in typed.items() if re.fullmatch(r"\d{5,14}(\.\d+)?", word)}
    if not numbers or header.unit or (len(numbers) < len(typed) and not dated):
        return {}
    for form in _SURE:
        found = _all_as(form, numbers)
        if found and all(1990 <= date.year <= 2100 for date in found.values()):
            return found
    start = scale.settings.start and scale.settings.start.replace(tzinfo=None)
    if start is None:
        return {}
    forms = [form for form in _POSSIBLE if _allowed(form, header, scale)] + [_SERIAL]
    near = {form: found for form in forms if (found := _all_as(form, numbers)) and _is_near(found, start)}
    if not near:
        return {}
    (form, found), *others = near.items()
    name = f"{table.where}: the numbers under '{table.header[column]}'"
    fits_the_work = min(map(float, numbers.values())) < _FAR_BEYOND_THE_WORK * scale.work
    is_remote = min(found.values()) - start > _YEAR
    if scale.unit in ("seconds", "minutes"):
        is_time = fits_the_work or is_remote
    else:
        is_time = is_remote and len(numbers) == 1
    if is_time and not (dated or header.form):
        table.grid.notes.warn(
            f"{name} are read as {scale.unit}. If they are dates, write them as 2026-03-25."
        )
        return {}
    if any(other != found for _, other in others):
        raise CellError(f"these numbers may be dates as {' or as '.join(near)}: write them as 2026-03-25")
    table.grid.notes.warn(f"{name} are read as dates ({form}). If they aren't, add their unit to the header.")
    return found


def refuse_day_and_month(table: Table, column: int, start: datetime) -> None:
    """Refuses or warns of a column of values like 05.03, which may be 5.03 hours or 5 March."""
    cells = {word for word in table.texts(column) if word.lower() not in NO_DATE}
    pairs = [re.fullmatch(r"(\d\d?)\.(\d\d?)(\.?)", word) for word in cells]
    days = [(int(pair[1]), int(pair[2])) for pair in pairs if pair]
    if not days or len(days) < len(pairs) or table.grid.decimal == ".":
        return
    padded = any(re.fullmatch(r"0\d\..*|.*\.", word) for word in cells)
    months = [(start.month + step - 1) % 12 + 1 for step in (-1, 0, 1, 2)]
    day_first = all(1 <= day <= 31 and month in months for day, month in days)
    month_first = all(1 <= day <= 31 and month in months for month, day in days)
    valid = all(min(pair) >= 1 and min(pair) <= 12 and max(pair) <= 31 for pair in days)
    two_digits = all(re.fullmatch(r"\d+\.\d\d", word) for word in cells)
    warning = f"'{min(cells)}' may be a date without a year. Write it as 2026-03-05, or if it is a number, "
    warning += "set data.decimal=point"
    if (padded and valid) or (day_first and two_digits and len(days) > 1):
        raise CellError(warning)
    if day_first or (month_first and two_digits):
        table.grid.notes.warn(f"{table.place(table.header_row, column)}: {warning}.")


def refuse_calendar_weeks(table: Table, column: int, scale: TimeScale) -> None:
    """Refuses or warns of calendar weeks: week 11 is neither 11 hours nor 11 weeks from the start."""
    name = table.header[column]
    if not all(
        word.isdecimal() and 1 <= int(word) <= 53 for word in table.texts(column) if word[:1].isdigit()
    ):
        return
    words, start = " ".join(words_of(name)), scale.settings.start
    if _CALENDAR_WEEK.search(words) and (start or scale.unit not in (None, "weeks")):
        raise CellError("these are weeks of the year; write a day of each week, as in 2026-03-27")
    if _WEEK.search(words) and start:
        table.grid.notes.warn(
            f"{table.where}: '{name}' is read as weeks from data.start. If it holds weeks of the year, write "
            "a day of each week, as in 2026-03-27."
        )


def refuse_swapped(table: Table, column: int, start: datetime, faults: Faults) -> None:
    """Detects a spreadsheet in another locale, which reads 05/03 as 3 May and leaves 25/03 as text."""
    start = start.replace(tzinfo=None)
    converted = {row.number: date for row in table.rows if (date := _converted(row.cells[column]))}
    swappable = {number: date for number, date in converted.items() if date.day != date.month}
    if not swappable or any(date.day > 12 for date in converted.values()):
        return
    swapped = {number: date.replace(month=date.day, day=date.month) for number, date in swappable.items()}
    texts = [
        cell
        for row in table.rows
        if isinstance(cell := row.cells[column], str) and dates.has_ambiguous_order(cell)
    ]
    left = [
        dates.parse_date(cell, order, start.year)
        for cell in texts
        if (order := dates.implied_order(cell, start.year)) is not None
    ]
    anchors = sorted([start, *left])

    def distance(readings: dict[int, datetime]) -> timedelta:
        outside = (max(anchors[0] - date, date - anchors[-1], timedelta()) for date in readings.values())
        return sum(outside, timedelta())

    if left and len(left) == len(texts) and distance(swapped) < distance(swappable):
        for number, date in swappable.items():
            faults.add(
                table.place(number, column),
                f"'{text(date)}' may have had its day and month swapped by the spreadsheet, which left "
                f"'{texts[0]}' as text. Type the column's dates again as 2026-03-25",
            )
    elif left or (len(set(swappable.values())) > 2 and 5 * distance(swapped) < distance(swappable)):
        table.grid.notes.warn(
            f"{table.where}: under '{table.header[column]}', check that the spreadsheet has not swapped day "
            f"and month in {table.grid.name_rows(list(swappable))}."
        )


def _converted(cell: Cell) -> datetime | None:
    if isinstance(cell, str) and re.fullmatch(r"\d{4}-\d\d-\d\d( 00:00:00)?", cell):
        with suppress(ValueError):
            return datetime.fromisoformat(cell)
    return cell if isinstance(cell, datetime) and dates.is_date(cell) else None


def _allowed(form: str, header: Header, scale: TimeScale) -> bool:
    order = "".join(dict.fromkeys(form))
    if header.form:
        return order == header.form
    return {True: "mdy", False: "dmy", None: None}[scale.settings.day_first] != order


def _all_as(form: str, numbers: dict[Cell, str]) -> dict[Cell, datetime] | None:
    try:
        if form == _SERIAL:
            seconds = {cell: round(float(word) * 86_400) for cell, word in numbers.items()}
            return {cell: _SERIAL_ZERO + timedelta(seconds=count) for cell, count in seconds.items()}
        digits = {cell: re.sub(r"\.0+$", "", word).zfill(len(form)) for cell, word in numbers.items()}
        if any(len(word) != len(form) for word in digits.values()):
            return None
        return {cell: datetime.strptime(word, (_SURE | _POSSIBLE)[form]) for cell, word in digits.items()}
    except (ValueError, OverflowError):
        return None


def _is_near(found: dict[Cell, datetime], start: datetime) -> bool:
    return all(-_YEAR <= date - start <= 3 * _YEAR for date in found.values())
