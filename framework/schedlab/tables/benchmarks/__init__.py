"""Reads instances from public benchmark files, whose format is recognised by content."""

from contextlib import suppress
from typing import Any

from schedlab.errors import InputError
from schedlab.model import Model
from schedlab.model.instance import Instance
from schedlab.model.reading import Reading
from schedlab.tables.benchmarks import formats, shops
from schedlab.tables.benchmarks.formats import lines_of
from schedlab.tables.cells.decoding import decode
from schedlab.tables.cells.workbook import is_workbook
from schedlab.tables.source import Source

_SNIFFED_CHARACTERS = 200_000
_WT, _SCH = "OR-Library's weighted tardiness", "OR-Library's common due date"


def count_instances(source: Source, jobs: int | None = None, encoding: str | None = None) -> int:
    """How many values `data.index` can take: 1, unless this is a benchmark file of many instances."""
    content = next(iter(source.files.values()))
    if source.folder or is_workbook(content):
        return 1
    found = _instances(decode(content, source.path, encoding), source.path, jobs)
    return len(found[1]) if found else 1


def read_benchmark(
    content: str, where: str, name: str, index: int | None, jobs: int | None, due_factor: float | None = None
) -> Instance | None:
    """The instance, or None if this is no benchmark file."""
    if not (found := _instances(content, where, jobs)):
        return None
    form, instances = found
    if form in (_WT, _SCH) or len(instances) > 1:
        name = f"{name}#{index or 1}"
        if (index is None and len(instances) > 1) or (index or 1) > len(instances):
            raise InputError(
                f"{where} holds {len(instances)} instances: set data.index from 1 to {len(instances)}."
            )
    else:
        require_only_instance(index, where)
    values = instances[(index or 1) - 1]
    if form == _SCH:
        values["due_date"] = formats.common_due_date(values["processing_time"], due_factor, where)
        name = f"{name}-h{due_factor:g}"
    else:
        require_no_due_factor(due_factor, where)
    try:
        model = Model(**values)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    reading = Reading.of(model, where, form=f"{form} format")
    return Instance.crisp(model, name=name, given=frozenset(values) - {"routes"}, reading=reading)


def require_only_instance(index: int | None, where: str) -> None:
    if index not in (None, 1):
        raise InputError(f"data.index={index}, but {where} holds one instance.")


def require_no_due_factor(due_factor: float | None, where: str) -> None:
    if due_factor is not None:
        raise InputError(f"data.due_factor is for OR-Library's common due date files, and {where} is none.")


def _instances(content: str, where: str, jobs: int | None) -> tuple[str, list[dict[str, Any]]] | None:
    """The name of the format, and each instance as the arguments of a `Model`."""
    if not (top := lines_of(content[:_SNIFFED_CHARACTERS])[:200]):
        return None
    if formats.is_wtsds(top):
        return "Cicirello's wtsds", [formats.read_wtsds(lines_of(content), where)]
    if formats.is_dataslack(top):
        return "the Dataslack", [formats.read_dataslack(lines_of(content), where)]
    if formats.is_vallada_ruiz(top):
        return "Vallada and Ruiz's", [formats.read_vallada_ruiz(lines_of(content), where)]
    if formats.is_sch(top):
        return _SCH, formats.read_sch(lines_of(content), where)
    if shops.is_taillard(top):
        return "Taillard's", shops.read_taillard(lines_of(content), where)
    if jobs is None and shops.is_shop(top):
        try:
            return shops.read_shops(lines_of(content), where)
        except InputError:
            with suppress(InputError):  # a wt file with two or three numbers to a line begins as a shop does
                return _WT, formats.read_wt(lines_of(content), where, None)
            raise
    if formats.is_wt(top):
        return _WT, formats.read_wt(lines_of(content), where, jobs)
    return None
