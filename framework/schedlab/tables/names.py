"""How names are compared: headers loosely, and labels as exactly as the data allows."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

_TABLES = {
    "jobs": "jobs job orders",
    "setups": "setups setup setuptimes setuptime setupmatrix changeovers",
    "customers": "customers customer",
    "criteria": "criteria criterion",
}
_JUDGMENTS = re.compile(
    r"judge?ments?(?:[\s_-]+(?P<parent>[^@]*?))?\s*(?:@\s*(?P<expert>.+))?", re.IGNORECASE
)


def key(name: object) -> str:
    """A name without its case, accents, spacing and punctuation."""
    plain = unicodedata.normalize("NFKD", str(name).replace("ı", "i").casefold())
    return "".join(letter for letter in plain if letter.isalnum()) or str(name)


def table_name(stem: str) -> str | None:
    """The table that a file or sheet of this name holds, if any. Judgments keep their suffixes."""
    for name, spellings in _TABLES.items():
        if key(stem) in spellings.split():
            return name
    if match := _JUDGMENTS.fullmatch(stem.strip()):
        parent, expert = match["parent"], match["expert"]
        return "judgments" + (f"_{parent}" if parent else "") + (f"@{expert}" if expert else "")
    return None


class Labels:
    """Finds a label among known ones: as it is, or else by a spelling that only one of them has."""

    def __init__(self, known: Iterable[str]) -> None:
        self._exact = {label: index for index, label in enumerate(known)}
        counts = Counter(map(self._loose, self._exact))
        self._near = {self._loose(a): k for a, k in self._exact.items() if counts[self._loose(a)] == 1}

    def find(self, label: str) -> int | None:
        return self._exact.get(label, self._near.get(self._loose(label)))

    @staticmethod
    def _loose(label: str) -> str:
        if re.fullmatch(r"\d{1,15}\.\d+([eE]\+?\d\d?)?", label) and float(label).is_integer():
            label = str(int(float(label)))  # a numbered job that was saved as 8.0
        # Punctuation between digits counts: job 1-1 is not job 11.
        return key(re.sub(r"(?<=\d)\D(?=\d)", "x", label))
