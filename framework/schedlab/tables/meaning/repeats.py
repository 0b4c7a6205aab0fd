"""An export may repeat an order's row for each of its components, delivery addresses or remarks."""

from schedlab.errors import listing
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning.columns import Columns
from schedlab.tables.names import key_set, words_of

_ORDER_WORDS = key_set("order job lot batch wo mo po auftrag los charge sipariş parti pedido lote commande")


def repeated_rows(table: Table, job: int, columns: Columns) -> set[int]:
    """The places of the rows that say nothing new: an earlier one has their name, and all that is read."""
    read = sorted((columns.used - {columns.of("job")}) | {job})
    first: dict[tuple[object, ...], int] = {}
    return {
        place
        for place, row in enumerate(table.rows)
        if row.cells[job] != "" and first.setdefault(tuple(row.cells[k] for k in read), place) != place
    }


def alert_of_repeats(table: Table, columns: Columns) -> None:
    """Of an unread column that seems to name orders, if all the rows of each are alike."""
    for column in (k for k in table.filled if k not in columns.used):
        is_first = column == table.filled[0] and columns.of("job") is None
        if not (is_first or _ORDER_WORDS & set(words_of(table.header[column]))):
            continue
        names, repeats = table.texts(column), repeated_rows(table, column, columns)
        if repeats and len(set(names)) == len(names) - len(repeats):
            orders = listing(dict.fromkeys(names[place] for place in sorted(repeats)), 5)
            table.grid.notes.alert(
                f"{table.where}: under '{table.header[column]}', orders repeat with the same facts "
                f"({orders}), and each row is planned as a job. To merge each order's rows, set "
                f"{table.setting('job', column)}."
            )
            return
