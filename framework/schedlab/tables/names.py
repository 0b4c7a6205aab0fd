"""Matches headers and labels despite differences in case, accents, spacing and punctuation."""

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


def key_set(words: str) -> set[str]:
    """The keys of words that are separated by spaces."""
    return set(map(key, words.split()))


def natural_order(name: str) -> list[str | int]:
    """Sorts M2 before M10."""
    pieces = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)]


class Labels:
    """Looks up a label's index: by exact match, or else by `label_key` if that is unambiguous."""

    def __init__(self, known: Iterable[str]) -> None:
        self._exact = {label: index for index, label in enumerate(known)}

    def find(self, label: str) -> int | None:
        if label in self._exact:
            return self._exact[label]
        return self._near.get(label_key(label))

    def __contains__(self, label: str) -> bool:
        return self.find(label) is not None

    @cached_property
    def _near(self) -> dict[str, int]:
        spellings = [(label_key(label), index) for label, index in self._exact.items()]
        counts = Counter(spelling for spelling, _ in spellings)
        return {spelling: index for spelling, index in spellings if counts[spelling] == 1}


@lru_cache(maxsize=50_000)
def label_key(label: str) -> str:
    """A label normalised for matching, so that 007, 7 and 7.0 are equal, as are Navy and NAVY."""
    label = unicodedata.normalize("NFKC", label)
    if re.fullmatch(r"\d{1,15}(\.\d+([eE]\+?\d\d?)?|,00?|E\+\d\d)?", label):
        number = float(label.replace(",", "."))
        label = str(int(number)) if number.is_integer() else label
    # Punctuation between digits counts: job 1-1 is not job 11.
    return key(re.sub(r"(?<=\d)\D(?=\d)", "x", label))
