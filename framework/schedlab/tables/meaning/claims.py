"""What each column of a jobs table claims to be, and whether its cells bear that out."""

from statistics import median

from schedlab.errors import InputError, listing
from schedlab.tables.cells.grid import DASHES
from schedlab.tables.layout import vocabulary
from schedlab.tables.layout.headers import Header, Trust, meaning
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning import companions
from schedlab.tables.meaning.stated_columns import WORK, field_of, likeliest, setting, stated_columns
from schedlab.tables.names import key
from schedlab.tables.settings import Settings
from schedlab.tables.values import dates
from schedlab.tables.values.kinds import is_value, size

Claim = tuple[int, Header]
"""A column, and what its header says it is."""
_MORNING = 6


def claims_in(table: Table, settings: Settings) -> list[Claim]:
    """What the user states, and then what the other headers say."""
    stated = stated_columns(table, settings.columns)
    taken = {column for column, header in stated if header.field != "family"}
    settled = {(found.field, found.machine) for found in map(field_of, settings.columns)}
    usual = {
        column: header
        for column, name in enumerate(table.header)
        if column not in taken and (header := meaning(name))
        if not settled & {(header.field, None), (header.field, header.machine)}
        if column in table.filled
        or header.field == "job"
        or header.machine
        or header.field == "processing_time"
    }
    return stated + list(companions.settled_headers(table, usual).items())


def is_borne_out(table: Table, column: int, header: Header) -> bool:
    """Whether the cells bear out a header that could mean something else."""
    cells = [row.cells[column] for row in table.rows if row.cells[column] not in DASHES]
    if header.trust == Trust.STATED or header.field in vocabulary.TEXTS:
        return True
    if header.field == "processing_time" and key(table.header[column]) in companions.CLOCK_WORDS:
        if companions.holds_clocks(table, column) and median(size(cell) or 24 for cell in cells) >= _MORNING:
            return False
        return not any(map(dates.is_date, cells))
    if header.trust == Trust.STANDARD or not cells:
        return bool(cells) or bool(header.machine) or header.trust == Trust.STANDARD
    if header.field not in vocabulary.INSTANTS and all(map(dates.is_date, cells)):
        return False
    return any(is_value(cell) or str(cell)[:1].isdigit() for cell in cells)


def work_field(table: Table, claims: list[Claim]) -> str:
    """Which field gives the processing time: its own, or the quantity's time per piece or rate."""
    has_quantity = any(header.field == "quantity" for _, header in claims)
    offers = [(header.trust, WORK.index(header.field), k) for k, header in claims if header.field in WORK]
    usable = [offer for offer in offers if has_quantity or WORK[offer[1]] == "processing_time"]
    if usable and not (min(offers)[0] == Trust.STATED and min(offers) not in usable):
        return WORK[min(usable)[1]]
    if all(map(is_value, filter(None, table.header[1:] or table.header))):
        raise InputError(
            f"{table.header_place}: no column of processing times, since the table has no header. Add a "
            "first row that names the columns, such as job, processing_time, due_date."
        )
    free = [k for k in table.filled if k not in {column for column, _ in claims}]
    headers = f"The header has: {listing(filter(None, table.header), 30)}."
    if offers:
        column = min(offers)[2]
        raise InputError(
            f"{table.header_place}: '{table.header[column]}' is per piece or a rate, but there is no column "
            f"of quantities. Name it with data.columns.quantity=HEADER, or if '{table.header[column]}' is "
            f"the whole job's time, set {setting('processing_time', table, column)}. {headers}"
        )
    given = {header.field for _, header in claims}
    guesses = likeliest(
        table, free, [name for name in ("processing_time", "due_date", "job") if name not in given]
    )
    settings = [setting(name, table, column) for name, column in guesses.items()]
    if "processing_time" not in guesses:
        settings.insert(0, "data.columns.processing_time=HEADER")
    rate = (
        " With quantities, data.columns.unit_time or data.columns.rate will do too." if has_quantity else ""
    )
    raise InputError(
        f"{table.header_place}: no column of processing times, such as 'processing_time' or 'duration'. "
        f"Say which column is which, as in {' '.join(settings)} (a guess).{rate} {headers}"
    )
