"""Runs a study's plugin files, and tracks the user's modules that they import so as to detect edits."""

import importlib
import os
import sys
from contextlib import suppress
from importlib.util import cache_from_source
from types import ModuleType

from schedlab.extension import code

_imported: dict[str, dict[str, str]] = {}
"""For each plugin file, the digests of the modules that it imported when it was run."""


def run(path: str, text: str) -> str:
    """Runs the text as a module, which may import its neighbours. Returns the hash of all that code."""
    name = f"schedlab_study_{code.text_digest(text)}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = path
    if (folder := os.path.dirname(path)) not in sys.path:
        sys.path.append(folder)
    importlib.invalidate_caches()
    try:
        exec(compile(text, path, "exec", dont_inherit=True), vars(module))
    finally:
        _imported[path] = code.reached_files([path, *_modules_held(module)])
        del _imported[path][path]
    return code.text_digest(text, *sorted(_imported[path].values()))


def forget_edited_modules() -> list[str]:
    """Unloads imported modules that have been edited. Returns the plugin files that must run again."""
    stale = [
        path
        for path, modules in _imported.items()
        if any(code.file_digest(file) != digest for file, digest in modules.items())
    ]
    files = {file for path in stale for file in _imported.pop(path)}
    for file in files:
        with suppress(OSError):  # Python's own check misses an edit within a second that keeps the size
            os.remove(cache_from_source(file))
    for name, module in list(sys.modules.items()) if files else ():
        if _file_of(module) in files:
            del sys.modules[name]
    return stale


def _modules_held(module: ModuleType) -> list[str]:
    """The files of the user's modules among a module's globals, which include dynamic imports."""
    files = [_file_of(value) for value in vars(module).values()]
    return [file for file in files if file and code.is_own(file)]


def _file_of(module: object) -> str | None:
    file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
    return os.path.abspath(file) if file else None
