"""Validates what a `Model` is told about tools, operators and crews."""

from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

from schedlab import limits
from schedlab.errors import InputError, suggestion
from schedlab.model.arguments import Names, distinct_names, per_machine


def resource_fields(
    counts: Mapping[str, int] | None,
    needs: Iterable[Names | None] | None,
    crews: str | Iterable[str | None] | None,
    operations: int,
    machines: tuple[str, ...],
    describe: Callable[[int], str],
) -> dict[str, Any]:
    """The fields `resources`, `resource` and `setup_resource`. `describe` names the operation in a row."""
    if not isinstance(counts, Mapping | None):
        raise InputError("resources must give each name a count, as in {'Mould': 1}.")
    known = {str(name): _count(name, count) for name, count in (counts or {}).items()}
    listed = [needs] * operations if isinstance(needs, str) else () if needs is None else needs
    by_row = tuple(distinct_names(each) if each else () for each in listed)
    if len(by_row) not in (0, operations):
        raise InputError(f"resource has {len(by_row)} entries, but this model has {operations} operations.")
    named = [crews] if isinstance(crews, str) else () if crews is None else crews
    by_machine = per_machine("setup_resource", (str(each) if each else None for each in named), len(machines))
    for row, names in enumerate(by_row):
        for name in names:
            if not known.get(name):
                raise _unavailable(name, known, describe(row))
    for machine, crew in zip(machines, by_machine):
        if crew and not known.get(crew):
            raise _unavailable(crew, known, f"each setup of machine {machine}")
    return {
        "resources": known,
        "resource": by_row if any(by_row) else (),
        "setup_resource": by_machine if any(by_machine) else (),
    }


def _count(name: str, count: Any) -> int:
    if not (isinstance(count, Real) and 0 <= float(count) <= limits.MAGNITUDE and float(count).is_integer()):
        raise InputError(f"The count of the resource '{name}' must be a whole number from 0, not {count!r}.")
    return int(float(count))


def _unavailable(name: str, known: Mapping[str, int], user: str) -> InputError:
    if name in known:
        return InputError(f"The resource '{name}' has a count of 0, but {user} needs it.")
    advice = suggestion(name, list(known)) if known else "Give its count in resources."
    return InputError(f"There is no resource '{name}', which {user} needs. {advice}")
