"""Gives a draft's data the table and the columns in which to type its tools, operators and crews."""

from schedlab.app.work.book import with_column_read_as
from schedlab.app.work.draft import Draft
from schedlab.app.work.editing import Edit, edited
from schedlab.app.work.lab import Lab
from schedlab.app.work.preview import preview_of
from schedlab.tables.layout.table import Table
from schedlab.tables.names import key


def with_resources(lab: Lab, draft: Draft) -> Draft:
    """With an empty resources table, and the columns `resource` and `setup_resource` where they lack."""
    preview = preview_of(lab, draft)
    edits, header = [Edit("resources", 1, 0, "resource"), Edit("resources", 1, 1, "count")], None
    columns = [each for each in preview.columns if each.table in preview.work_tables]
    if columns and all(each.field != "resource" for each in columns):
        work = preview.headed[columns[-1].table]
        taken = {key(each.header) for each in columns if each.field}
        header = "resource needed" if "resource" in taken else "resource"
        edits += _new_column(work, header)
    if any(each.table == "machines" and each.field == "machine" for each in preview.columns):
        edits += _new_column(preview.headed["machines"], "setup_resource")
    revised = edited(lab, draft, edits)
    # Unless it is stated, a name that the table doesn't have yet would be taken for a machine.
    return with_column_read_as(revised, header, None, "resource") if header else revised


def _new_column(table: Table, header: str) -> list[Edit]:
    if key(header) in map(key, table.header):
        return []
    place = table.grid.place(table.header_row, len(table.header))
    return [Edit(place.table, place.row, place.column, header)]
