"""A whole set of instances in one sweep: `data.path='folder/*.csv'` and `data.index=all`."""

import glob
import os
import re
from collections.abc import Callable, Mapping
from typing import Any

from schedlab.errors import InputError, counted
from schedlab.extension import registry
from schedlab.extension.parameters import Count, convert
from schedlab.sweeps.spelling import is_pattern, literal
from schedlab.tables.source import Source


class InstanceSets:
    """Expands sets of instances, each once however many combinations use it. `read` gives a path's files."""

    def __init__(self, read: Callable[[str], Source | str]) -> None:
        self._read = read
        self._members: dict[str, list[list[str]]] = {}

    def members(self, data: Any) -> list[list[str]]:
        """The overrides that choose each instance of a config's `data`. Empty if it is no set."""
        if not (_has_pattern(data) or _wants_all(data)):
            return []
        if (key := repr(data)) not in self._members:
            members = []
            for path in matching(data["path"]) if _has_pattern(data) else [data["path"]]:
                chosen = [f"data.path={literal(path)}"] if _has_pattern(data) else []
                if _wants_all(data):
                    members += [[*chosen, f"data.index={index}"] for index in self._indices(path, data)]
                else:
                    members.append(chosen)
            self._members[key] = members
        return self._members[key]

    def _indices(self, path: str, data: Mapping[str, Any]) -> list[int | str]:
        """A file's only instance gets no index, so that its runs pair with those of other sweeps."""
        from schedlab.tables.benchmarks import count_instances

        if isinstance(source := self._read(str(path)), str):
            raise InputError(source)
        jobs = convert("data.jobs", data.get("jobs"), Count | None)
        count = count_instances(source, jobs, convert("data.encoding", data.get("encoding"), str | None))
        return ["null"] if count == 1 else [*range(1, count + 1)]


def require_one(data: Any) -> None:
    """Refuses a set of instances outside a sweep."""
    if _has_pattern(data):
        found = matching(data["path"])
        raise InputError(
            f"data.path={data['path']} is a pattern, which matches {counted(len(found), 'file')}. "
            f"To solve each, use `schedlab run -m`. Or name one file, such as {found[0]}."
        )
    if _wants_all(data):
        raise InputError(
            "data.index=all stands for every instance of a file. To solve each, use `schedlab run -m`. "
            "Or choose one, as in data.index=1."
        )


def matching(pattern: str) -> list[str]:
    """The files and folders that match, with 2 before 10. `**` stands for any folders between."""
    parts = os.path.expanduser(pattern).split("/")
    # A folder may be called "orders [2026]", which is then no pattern.
    real = max((size for size in range(len(parts)) if os.path.isdir("/".join(parts[:size]))), default=0)
    found = glob.glob("/".join([*map(glob.escape, parts[:real]), *parts[real:]]), recursive=True)
    found = [path for path in found if not os.path.basename(path).startswith("~$")]  # Excel's lock files
    if not found:
        place = "" if os.path.isabs(os.path.expanduser(pattern)) else f" in {os.getcwd()}"
        raise InputError(f"data.path={pattern} matches no file{place}.")
    return sorted(set(found), key=_natural)


def _natural(path: str) -> tuple[list[str | int], str]:
    pieces = re.split(r"([0-9]+)", path.casefold())
    return [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)], path


def _has_pattern(data: Any) -> bool:
    return isinstance(data, Mapping) and isinstance(data.get("path"), str) and is_pattern(data["path"])


def _wants_all(data: Any) -> bool:
    if not isinstance(data, Mapping) or data.get("index") != "all":
        return False
    return bool(data.get("name") == registry.default_name("data"))
