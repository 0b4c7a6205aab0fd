"""Hashes of the source code behind a result, so that an edit is detected without a new version number."""

import ast
import hashlib
import os
import site
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path

PRODUCT = ("schedlab", "schedlab_plugins")


@cache
def product_digest() -> str:
    """The hash of schedlab's own source files, wherever they are installed."""
    digest = hashlib.sha256()
    for package in PRODUCT:
        for root in _folders(find_spec(package)):
            for folder, subfolders, names in os.walk(root):
                subfolders[:] = sorted(name for name in subfolders if name != "__pycache__")
                for name in sorted(name for name in names if name.endswith(".py")):
                    digest.update(f"{name} {file_digest(os.path.join(folder, name))}".encode())
    return digest.hexdigest()[:12]


def file_digest(path: str) -> str:
    """A file's SHA-256, or "" if it can't be read."""
    try:
        with open(path, "rb") as file:
            return hashlib.sha256(file.read()).hexdigest()
    except OSError:
        return ""


def text_digest(*texts: str) -> str:
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:12]


def reached_files(paths: Iterable[str], package: str = "") -> dict[str, str]:
    """The digest of each file, and of the user's own modules that it imports, however indirectly.

    The text is searched, so an import inside a function counts too. Installed libraries are not the
    user's own, except for `package`.
    """
    found: dict[str, str] = {}
    waiting = list(paths)
    while waiting:
        if (path := waiting.pop()) in found:
            continue
        found[path] = file_digest(path)
        folder = Path(path).parent
        for name, level in _imports(path):
            parts = name.split(".") if name else []
            if 0 < level <= len(folder.parents):
                start = [folder, *folder.parents][level - 1]
                waiting += _files_below([str(start)], ["__init__"]) + _files_below([str(start)], parts)
            elif parts and parts[0] not in (*PRODUCT, *sys.stdlib_module_names):
                waiting += [each for each in _files_of(parts, folder) if parts[0] == package or is_own(each)]
    return found


def is_own(path: str) -> bool:
    """Whether a file is the user's code: not part of schedlab, Python or an installed library."""
    return not path.startswith(_foreign_folders())


@cache
def _foreign_folders() -> tuple[str, ...]:
    folders = [os.path.dirname(os.__file__), site.getusersitepackages()]
    folders += [each for each in sys.path if os.path.basename(each) in ("site-packages", "dist-packages")]
    folders += [root for package in PRODUCT for root in _folders(find_spec(package))]
    return tuple(os.path.join(folder, "") for folder in folders)


def _imports(path: str) -> Iterator[tuple[str, int]]:
    """Each dotted name that may be a module, with its number of leading dots."""
    try:
        tree = ast.parse(Path(path).read_bytes())
    except (OSError, SyntaxError, ValueError):  # such as a compiled module
        return
    for node in ast.walk(tree):
        match node:
            case ast.Import(names=names):
                yield from ((each.name, 0) for each in names)
            case ast.ImportFrom(module=module, names=names, level=level):
                yield from ((f"{module}.{each.name}" if module else each.name, level) for each in names)
            case ast.Call(func=function, args=[ast.Constant(value=str(name)), *_]):
                if ast.unparse(function).endswith(("import_module", "__import__")):
                    yield name, 0


def _files_of(parts: Sequence[str], beside: Path) -> list[str]:
    """The files that an import would run. Also looks near the importer, which may extend `sys.path`."""
    top = None
    with suppress(ImportError, ValueError):
        top = find_spec(parts[0])
    if top is None:
        return _files_below([str(beside), str(beside.parent)], parts)
    return _file(top) + _files_below(_folders(top), parts[1:])


def _files_below(folders: list[str], parts: Sequence[str]) -> list[str]:
    """The files that importing a dotted name would run. Nothing is imported."""
    if not parts or (module := PathFinder.find_spec(parts[0], folders)) is None:
        return []
    return _file(module) + _files_below(_folders(module), parts[1:])


def _file(module: ModuleSpec) -> list[str]:
    return [os.path.abspath(module.origin)] if module.origin and module.has_location else []


def _folders(module: ModuleSpec | None) -> list[str]:
    return list(module.submodule_search_locations or ()) if module else []
