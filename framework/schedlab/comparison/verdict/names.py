"""Lists of names within a sentence."""

from collections.abc import Sequence

from schedlab.comparison.evidence import Evidence

MOST_LETTERS = 80


def joined(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def combination_names(evidence: Evidence, numbers: Sequence[int]) -> str:
    """The combinations by name if that is short, and otherwise how many they are."""
    names = [evidence.examples[number].name for number in numbers]
    if len(names) == 1 or len(joined(names)) <= MOST_LETTERS:
        return joined(names)
    if len(names) == len(evidence.examples):
        return f"all {len(names)} combinations"
    if len(names) == len(evidence.examples) - 1:
        return f"the {len(names)} other combinations"
    return f"{len(names)} other combinations"
