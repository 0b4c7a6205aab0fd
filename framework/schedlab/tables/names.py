"""How names are compared: headers loosely, and labels as exactly as the data allows."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache
from typing import TypeVar

Meaning = TypeVar("Meaning")


def key(name: object) -> str:
    """A name without its case, accents, spacing and punctuation."""
    return _key(str(name))


@lru_cache(maxsize=50_000)
def _key(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name.replace("ı", "i").casefold())
    return "".join(letter for letter in plain if letter.isalnum()) or name


def words_of(name: str) -> list[str]:
    """The keys of a name's words."""
    return [key(word) for word in re.findall(r"[^\W_]+", name)]


def by_spelling(spellings: Mapping[Meaning, str]) -> dict[str, Meaning]:
    """Turns {meaning: "its spellings"} into a lookup by `key`."""
    return {key(word): meaning for meaning, words in spellings.items() for word in words.split()}


def natural_order(name: str) -> list[str | int]:
    """Sorts M2 before M10."""
    pieces = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)]


class Labels:
    """Finds a label among known ones: as it is, or else by a spelling that only one of them has."""

    def __init__(self, known: Iterable[str]) -> None:
        self._exact = {label: index for index, label in enumerate(known)}

    def find(self, label: str) -> int | None:
        if label in self._exact:
            return self._exact[label]
        return self._near.get(loose(label))

    def __contains__(self, label: str) -> bool:
        return self.find(label) is not None

    @cached_property
    def _near(self) -> dict[str, int]:
        spellings = [(loose(label), index) for label, index in self._exact.items()]
        counts = Counter(spelling for spelling, _ in spellings)
        return {spelling: index for spelling, index in spellings if counts[spelling] == 1}


@lru_cache(maxsize=50_000)
def loose(label: str) -> str:
    """Equal for labels that a spreadsheet or a typist has changed: 007, 7 and 7.0; Navy and NAVY."""
    label = unicodedata.normalize("NFKC", label)
    if re.fullmatch(r"\d{1,15}(\.\d+([eE]\+?\d\d?)?|,00?|E\+\d\d)?", label):
        number = float(label.replace(",", "."))
        label = str(int(number)) if number.is_integer() else label
    # Punctuation between digits counts: job 1-1 is not job 11.
    return key(re.sub(r"(?<=\d)\D(?=\d)", "x", label))
