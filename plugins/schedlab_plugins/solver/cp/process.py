"""Runs CP-SAT in a process of its own, since OR-Tools and HiGHS can't share one.

A process that has finished is kept for the next run, which saves the second that it takes to start.
"""

import atexit
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread

from schedlab import CheckError, Clock
from schedlab.extension.loading import loading
from schedlab_plugins.solver.cp.messages import Done, Found, LevelDone, Request

GRACE_SECONDS = 0.15
"""How long after the end of the budget a process may still report its bound."""
_idle: dict[int, list["Process"]] = {}
"""By the process that started them, since a forked one must not use its parent's."""


class Process:
    def __init__(self) -> None:
        command = [sys.executable, "-P", "-m", "schedlab_plugins.solver.cp.worker"]
        self.child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.messages: SimpleQueue[Found | LevelDone | Done] = SimpleQueue()
        Thread(target=self._read, daemon=True).start()
        atexit.register(self.kill)
        with loading():
            _raise_if_failed(self.messages.get())

    def send(self, request: Request) -> None:
        assert self.child.stdin is not None
        with suppress(OSError):  # the reader reports that the process has ended
            pickle.dump(request, self.child.stdin)
            self.child.stdin.flush()

    def kill(self) -> None:
        self.child.kill()
        self.child.wait()
        with suppress(OSError):
            assert self.child.stdin is not None
            self.child.stdin.close()

    def _read(self) -> None:
        assert self.child.stdout is not None
        with self.child.stdout, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self.messages.put(pickle.load(self.child.stdout))
        self.messages.put(Done("its process ended, perhaps for lack of memory"))


def keep_one_ready() -> None:
    idle = _idle.setdefault(os.getpid(), [])
    idle[:] = [each for each in idle if each.child.poll() is None] or [Process()]


def answers(request: Request, clock: Clock) -> Iterator[Found | LevelDone]:
    """What CP-SAT reports, until it is done or the clock has expired."""
    keep_one_ready()
    process, is_done = _idle[os.getpid()].pop(), False
    try:
        process.send(request)
        while not (
            clock.expired and (clock.seconds_left > 0 or clock.seconds > clock.max_seconds + GRACE_SECONDS)
        ):
            try:
                message = process.messages.get(timeout=0.02)
            except Empty:
                continue
            if isinstance(message, Done):
                _raise_if_failed(message)
                is_done = True
                return
            yield message
    finally:
        _idle[os.getpid()].append(process) if is_done else process.kill()


def _raise_if_failed(message: object) -> None:
    if isinstance(message, Done) and message.error:
        raise CheckError(f"CP-SAT failed: {message.error}.")
