"""How kernels are compiled. They allocate nothing: Python hands them every array.

With SCHEDLAB_DEBUG_KERNELS=1 nothing is compiled, so that a debugger can step through them.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import numba
import numpy as np
from filelock import FileLock
from numba.core import event

from schedlab.errors import InputError
from schedlab.extension.loading import loading_long_lived
from schedlab.kernels.cache import cache_folder
from schedlab.kernels.layout import DEBUG
from schedlab.kernels.private_numba import OPTIONS, PART_OPTIONS, around_compiling, compile_lightly

log = logging.getLogger("schedlab")
Function = TypeVar("Function", bound=Callable[..., Any])

if numba.config.DISABLE_JIT:
    raise InputError("To run kernels as Python, set SCHEDLAB_DEBUG_KERNELS=1 and unset NUMBA_DISABLE_JIT.")


def inner(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return function if DEBUG else compile_lightly(numba.njit(**PART_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A small kernel on a hot path, copied into its callers."""
    return function if DEBUG else compile_lightly(numba.njit(forceinline=True, **PART_OPTIONS)(function))


def merged(function: Function) -> Function:
    """A kernel that is compiled only as a part of its caller.

    Numba optimises a kernel again with each of its callers, and with theirs. Merging the layers
    between an entry and the large kernels saves most of that.
    """
    return function if DEBUG else numba.njit(inline="always", **OPTIONS)(function)


def entry(function: Function) -> Function:
    """A kernel that Python calls. It releases the GIL.

    Its first call loads it from the cache or compiles it, while every solver's clock stands still.
    """
    if DEBUG:  # compiled code wraps around and divides by zero without a word
        return np.errstate(all="ignore")(function)
    folder = cache_folder(function.__module__)

    @contextmanager
    def alone() -> Iterator[None]:
        """Processes that start together wait for one compilation."""
        with loading_long_lived(), FileLock(folder / f"{function.__name__}.lock"):
            yield

    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return around_compiling(numba.njit(cache=True, nogil=True, **OPTIONS)(function), alone)
    finally:
        numba.config.CACHE_DIR = usual


@cache
def _announce() -> None:
    log.warning("Compiling what this kind of model needs. That happens once, and takes up to half a minute.")


class _Announcer(event.Listener):
    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith(("schedlab.", "schedlab_plugins.")):
            _announce()

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
