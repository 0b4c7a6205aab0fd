"""Reads the column `status`, and finds the rows that need no more work."""

from schedlab.errors import listing
from schedlab.tables.layout.table import Table
from schedlab.tables.names import by_spelling, key

DONE, RUNNING, WAITING = "done", "running", "waiting"
_STATUSES = by_spelling(
    {
        DONE: "done finished complete completed closed shipped delivered cancelled canceled erledigt fertig "
        "abgeschlossen geliefert storniert tamamlandı bitti iptal terminado finalizado cerrado cancelado "
        "anulado terminé clôturé livré annulé",
        RUNNING: "running started inprogress inprocess wip läuft inarbeit begonnen devamediyor başladı "
        "üretimde encurso enproceso encours",
        WAITING: "notstarted open new planned scheduled released waiting pending queued todo ready offen "
        "geplant freigegeben açık bekliyor planlandı pendiente abierto ouvert planifié",
    }
)
_YES, _NO = "yes y x true 1 ja evet sí oui ✓", "no n false 0 nein hayır non"
_ANSWERS = by_spelling({DONE: _YES, WAITING: _NO})


def statuses(table: Table, column: int) -> list[str]:
    """Each row's. Under a header such as `Done`, the cells may say yes or no."""
    source, own = table.source(column)
    words = _STATUSES | (_ANSWERS if _STATUSES.get(key(source.header[own])) == DONE else {})
    cells = table.texts(column)
    if unknown := [cell for cell in dict.fromkeys(cells) if cell.strip("-–—") and key(cell) not in words]:
        table.grid.notes.alert(
            f"{source.where}: under '{source.header[own]}', {listing(map(repr, unknown))} counts as not "
            "started. The other statuses are done and running."
        )
    return [words.get(key(cell), WAITING) for cell in cells]


def finished_rows(table: Table, columns: list[int]) -> set[int]:
    """Places in the table's rows. An operation is finished if its own status says so, or its job's."""
    finished = {place for k in columns for place, status in enumerate(statuses(table, k)) if status == DONE}
    if len(finished) == len(table.rows):
        table.grid.notes.alert(f"{table.where}: every row is marked as finished, so all are planned as new.")
        return set()
    return finished
