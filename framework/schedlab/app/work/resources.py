"""Gives a draft's data the table and the columns in which to type its tools, operators and crews."""

from schedlab.app.work.draft import Draft
from schedlab.app.work.editing import Edit, edited, with_column_read_as
from schedlab.app.work.lab import Lab
from schedlab.app.work.preview import preview_of
from schedlab.tables.layout.finding import find_table, has_table
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning.machines import MACHINE_TERMS
from schedlab.tables.names import key


def with_resources(lab: Lab, draft: Draft) -> Draft:
    """With an empty resources table, and the columns `resource` and `setup_resource` where they lack."""
    preview = preview_of(lab, draft)
    edits, header = [Edit("resources", 1, 0, "resource"), Edit("resources", 1, 1, "count")], None
    if preview.headed and all(each.field != "resource" for each in preview.columns):
        *_, work = preview.headed.values()
        taken = {key(each.header) for each in preview.columns if each.field}
        header = "resource needed" if "resource" in taken else "resource"
        edits += _new_column(work, header)
    if (machines := preview.tables.get("machines")) and has_table(machines, MACHINE_TERMS):
        edits += _new_column(find_table(machines, MACHINE_TERMS), "setup_resource")
    revised = edited(lab, draft, edits)
    # Unless it is stated, a name that the table doesn't have yet would be taken for a machine.
    return with_column_read_as(revised, header, None, "resource") if header else revised


def _new_column(table: Table, header: str) -> list[Edit]:
    if key(header) in map(key, table.header):
        return []
    place = table.grid.place(table.header_row, len(table.header))
    return [Edit(place.table, place.row, place.column, header)]
