"""Validates the arguments of `Model`, and converts them to read-only arrays and tuples of names."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schedlab import limits
from schedlab.errors import InputError, listing

Array = NDArray[np.float64]
Item = TypeVar("Item")
Names = str | int | Iterable[str | int]


def as_array(name: str, values: ArrayLike) -> Array:
    if isinstance(values, np.ndarray) and values.dtype == float and not values.flags.writeable:
        return values
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers, in rows of equal length.") from None


def as_names(what: str, given: Iterable[object] | None, count: int, prefix: str = "") -> tuple[str, ...]:
    """`count` unique names. If none are given, they are numbered from 1."""
    names = as_texts(given) or tuple(f"{prefix}{number + 1}" for number in range(count))
    if len(names) != count:
        raise InputError(f"There are {len(names)} names for {count} {what}.")
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise InputError(f"The names of {what} must differ, but {listing(repeated)} is repeated.")
    return names


def as_texts(given: Iterable[object] | None) -> tuple[str, ...]:
    return () if given is None else tuple(map(str, given))


def distinct_names(given: Names) -> tuple[str, ...]:
    """One name or several, as text and without repeats."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple(dict.fromkeys(as_texts(given if is_several else [given])))  # type: ignore[arg-type]


def one_or_more(given: str | Iterable[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)


def per_machine(name: str, given: Iterable[Item], machines: int) -> tuple[Item, ...]:
    """One item per machine, or none. A single item is repeated for every machine."""
    items = tuple(given)
    if len(items) not in (0, 1, machines):
        raise InputError(f"{name} has {len(items)} entries, but this model has {machines} machines.")
    return items * machines if len(items) == 1 else items


def job_numbers(name: str, given: ArrayLike, shape: tuple[int, ...], owner: Callable[[int], str]) -> Array:
    """Checks the range of a job attribute such as `due_date`, and broadcasts it to `shape`.

    `owner` names the job or the operation of a row, for a message.
    """
    values = as_array(name, given)
    if name in ("processing_time", "machine_cost") and values.shape in (shape[:1], (shape[0], 1)):
        values = np.broadcast_to(values.reshape(-1, 1), shape)
    if values.ndim and values.shape != shape:
        raise InputError(f"{name} has the shape {values.shape}, but this model needs {shape}.")
    values = np.broadcast_to(values, shape)
    allowed = (values <= limits.MAGNITUDE) & (values >= 0)
    if name in ("processing_time", "due_date", "deadline"):
        allowed |= values == np.inf
    if name == "due_date":  # a job may be overdue before the schedule starts
        allowed |= (values < 0) & (values >= -limits.MAGNITUDE)
    if name == "fixed_start":
        allowed |= np.isnan(values)
    if not allowed.all():
        where = tuple(np.argwhere(~allowed)[0])
        whose = owner(where[-1 if name == "setup_time" else 0])
        raise InputError(f"{name} of {whose} is {values[where]}: it must be from 0 to 1e15.")
    return values


def changeover_numbers(given: ArrayLike, families: int, machines: int) -> Array:
    """Checks family changeover times, and returns them as (1 or m) × (families + 1) × families."""
    values = as_array("changeover_time", given)
    values = values[None] if values.ndim == 2 else values
    if values.ndim != 3 or len(values) not in (1, machines) or values.shape[1:] != (families + 1, families):
        raise InputError(
            f"changeover_time has the shape {np.shape(given)}, but {families} families need "
            f"{(families + 1, families)}, with the initial setups in row 0, or one such matrix per machine."
        )
    if not ((values >= 0) & (values <= limits.MAGNITUDE)).all():
        raise InputError("changeover_time must be from 0 to 1e15.")
    return np.broadcast_to(values, values.shape)
