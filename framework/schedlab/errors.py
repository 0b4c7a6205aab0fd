"""The errors that users meet. The command line prints each as one message."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class InputError(ValueError):
    """Bad data or config. The message names the file, row, column or key."""


class Unsupported(InputError):
    """A combination that can't work. The message says why, and what would work."""


class CheckError(RuntimeError):
    """A solver's answer disagrees with the trusted check."""


class StoreError(RuntimeError):
    """The run store or the tracking server can't be used."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the known names, or else all of them."""
    names = list(known)
    by_lower_case = {each.lower(): each for each in names}
    if nearest := get_close_matches(str(name).lower(), by_lower_case, n=1):
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    return f"Choose from: {listing(names, 25)}." if names else "There is nothing to set here."


def counted(count: int, noun: str) -> str:
    """As in "1 run" and "2 runs"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listing(names: Iterable[object], most: int = 10) -> str:
    """The names with commas between them, cut short after `most`."""
    texts = [str(name) for name in names]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def joined(names: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
