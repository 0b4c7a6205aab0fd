"""How kernels are compiled and cached.

Kernels allocate nothing: Python hands them every array. That lets Numba leave out reference
counting, which costs more than the arithmetic of a move and much of the compile time.
"""

import hashlib
import logging
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from filelock import FileLock
from numba.core import event
from platformdirs import user_cache_path

log = logging.getLogger("schedlab")
Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def inner(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return _as_part(numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A small kernel on a hot path, copied into its callers."""
    return _as_part(numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def merged(function: Function) -> Function:
    """A kernel that is compiled only as a part of its caller.

    Numba optimises a kernel again with each of its callers, and with theirs. Merging the layers
    between an entry and the large kernels saves most of that.
    """
    return numba.njit(inline="always", **_OPTIONS)(function)


def _as_part(kernel: Any) -> Any:
    """Compiles a kernel once, not for each constant argument and width of integer, and only lightly.

    The entry that calls it is optimised in full, with all its parts.
    """
    usual = kernel.get_call_template

    def plain(kind: Any) -> Any:
        if isinstance(kind, numba.types.BaseTuple):
            return numba.types.Tuple([plain(part) for part in kind])
        return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)

    def template(arguments: Any, keywords: Any) -> Any:
        level, vectorise = numba.config.OPT, numba.config.LOOP_VECTORIZE
        numba.config.OPT, numba.config.LOOP_VECTORIZE = type(level)(min(level, 1)), False
        try:
            return usual(tuple(map(plain, arguments)), keywords)
        finally:
            numba.config.OPT, numba.config.LOOP_VECTORIZE = level, vectorise

    kernel.get_call_template = template
    return kernel


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk and releases the GIL."""
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_folder(function.__module__.partition(".")[0]))
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = usual


def compile_once(package: str, exercise: Callable[[], None]) -> None:
    """Runs `exercise`, which calls every kernel of a package, unless this installation has done so.

    The lock makes processes that start together wait for one compilation.
    """
    folder = _cache_folder(package)
    if (folder / "complete").exists():
        return
    with FileLock(folder / "lock"):
        if not (folder / "complete").exists():
            _announce()
            exercise()
            (folder / "complete").touch()


@cache
def _announce() -> None:
    log.warning("Compiling the solvers. This happens once per installation and takes about half a minute.")


class _Announcer(event.Listener):
    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith(("schedlab.", "schedlab_plugins.")):
            _announce()

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


@cache
def _cache_folder(package: str) -> Path:
    """A folder named after the source of every kernel that the package's kernels might call.

    Numba itself only notices a change to the file of the kernel that it caches.
    """
    root = Path(str(sys.modules[package].__file__)).parent
    digest = hashlib.sha256(f"{numba.__version__} {sys.version} {root}".encode())
    for path in sorted({*root.rglob("*.py"), *Path(__file__).parent.glob("*.py")}):
        source = path.read_bytes()
        if b"kernels.jit import" in source or path.parent == Path(__file__).parent:
            digest.update(source)
    places = [root / "__pycache__", user_cache_path("schedlab")]
    for place in [Path(numba.config.CACHE_DIR)] if numba.config.CACHE_DIR else places:
        folder = place / f"kernels-{digest.hexdigest()[:16]}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return Path(tempfile.mkdtemp(prefix="schedlab-kernels-"))
