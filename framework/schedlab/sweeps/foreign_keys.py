"""In a sweep over plugins of one kind, a key goes only to those that take it."""

from typing import Literal, get_origin

from schedlab.errors import InputError
from schedlab.extension import registry
from schedlab.extension.parameters import convert, hints


def without_foreign_keys(runs: list[list[str]]) -> list[list[str]]:
    """`weighting=topsis,mcdm weighting.method=vikor,edas` is three runs.

    An override that no plugin of the sweep takes stays, so that it is refused as usual.
    """
    taken = {line for overrides in runs for line in overrides if _is_taken(line, overrides)}
    return [[line for line in each if line not in taken or _is_taken(line, each)] for each in runs]


def _is_taken(line: str, overrides: list[str]) -> bool:
    key, _, value = line.partition("=")
    path, _, parameter = key.rpartition(".")
    group, kind = path.replace(".", "/"), path.rpartition(".")[2]
    name = dict(each.partition("=")[::2] for each in overrides).get(group)
    if kind not in registry.METHODS or name not in registry.names(kind):
        return True
    hint = hints(registry.find(kind, name).cls).get(parameter)
    if get_origin(hint) is Literal:
        try:
            convert(parameter, value, hint)
        except InputError:
            return False
    return hint is not None
