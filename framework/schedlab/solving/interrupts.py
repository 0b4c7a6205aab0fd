"""Turns Ctrl-C into a request to stop, so that a search can hand over its best schedule."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any


@contextmanager
def stop_on_signals(signals: Sequence[signal.Signals] = (signal.SIGINT,)) -> Iterator[threading.Event]:
    """An event that the signals set. A signal that comes twice raises KeyboardInterrupt as usual."""
    stop = threading.Event()
    received: list[int] = []

    def handle(number: int, frame: Any) -> None:
        received.append(number)
        if received.count(number) > 1:
            raise KeyboardInterrupt
        stop.set()

    in_main = threading.current_thread() is threading.main_thread()
    usual = {each: signal.signal(each, handle) for each in signals if in_main}
    try:
        yield stop
    finally:
        for each, handler in usual.items():
            signal.signal(each, signal.SIG_DFL if handler is None else handler)
