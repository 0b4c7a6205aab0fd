"""Measures the time spent on importing and compiling, which doesn't count against a solver's budget."""

import gc
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Stopwatch:
    """Runs while any thread is loading."""

    def __init__(self) -> None:
        self.seconds, self.loaders, self.started = 0.0, 0, 0.0
        self.lock = threading.Lock()


_watch = _Stopwatch()


@contextmanager
def loading() -> Iterator[None]:
    """Every `Clock` stands still during this block."""
    with _watch.lock:
        if _watch.loaders == 0:
            _watch.started = time.perf_counter()
        _watch.loaders += 1
    try:
        yield
    finally:
        with _watch.lock:
            _watch.loaders -= 1
            if _watch.loaders == 0:
                _watch.seconds += time.perf_counter() - _watch.started


@contextmanager
def loading_long_lived() -> Iterator[None]:
    """Like `loading`, for what makes many objects that live as long as the process.

    A garbage collection that went through them would stall a search for a tenth of a second.
    """
    collecting = gc.isenabled()
    with loading():
        gc.disable()
        try:
            yield
        finally:
            gc.freeze()
            if collecting:
                gc.enable()


def loading_seconds() -> float:
    """How long the loading that is under way has lasted."""
    with _watch.lock:
        return time.perf_counter() - _watch.started if _watch.loaders else 0.0


def solving_time() -> float:
    """A monotonic clock, in seconds, that leaves out loading."""
    with _watch.lock:
        return (_watch.started if _watch.loaders else time.perf_counter()) - _watch.seconds
