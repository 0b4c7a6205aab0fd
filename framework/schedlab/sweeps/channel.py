"""How one process hears of another's progress and tells it to stop: by two files in a folder.

A sweep or a tuning uses it for its workers, and the app for the runs that it starts. Files need no port,
reach the nodes of a cluster that share a disk, and outlive both processes.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from threading import Event, Thread
from typing import Any

import psutil

from schedlab.tracking.store import append_json_line, read_json_lines, write_atomically

POLL_SECONDS = 0.1
Message = dict[str, Any]


@dataclass(frozen=True)
class Channel:
    """The file `progress` has a line of JSON for each message. The file `stop` is a request to stop."""

    folder: Path

    @property
    def is_reachable(self) -> bool:
        """False on a machine that doesn't share the folder's disk."""
        return self.folder.exists()

    def send(self, message: Message) -> None:
        append_json_line(self.folder / "progress", message)

    def send_latest(self, message: Message) -> None:
        """Replaces all earlier messages, for a reader that needs only the present state."""
        write_atomically(self.folder / "progress", f"{json.dumps(message)}\n".encode())

    def receive(self, offset: int = 0) -> tuple[list[Message], int]:
        """The messages from `offset` on, and the offset for the next call."""
        return read_json_lines(self.folder / "progress", offset)

    def stop(self) -> None:
        """Asks the other side to end its search and store its best schedule."""
        (self.folder / "stop").touch()

    @property
    def is_stopping(self) -> bool:
        return (self.folder / "stop").exists()

    def relaying_stop(
        self, stop: Event, also_if: Callable[[], bool] = lambda: False
    ) -> AbstractContextManager[None]:
        """Sets `stop` if a request to stop arrives during the block, or `also_if` becomes true."""

        def watch(done: Event) -> None:
            while not done.wait(POLL_SECONDS):
                if self.is_stopping or also_if():
                    stop.set()

        return in_background(watch)


@contextmanager
def in_background(loop: Callable[[Event], None]) -> Iterator[None]:
    """Runs `loop` in a thread during the block. It must return once the event that it is given is set."""
    done = Event()
    thread = Thread(target=loop, args=[done], daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def is_alive(pid: int, created: float | None = None) -> bool:
    """Whether a process is running. Its creation time tells it from a later one with the same id."""
    try:
        process = psutil.Process(pid)
        is_same = created is None or abs(process.create_time() - created) < 5
        return bool(is_same and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False
