"""How a sweep's driver hears from its workers while the launcher has control, and tells them to stop."""

import _thread
import json
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from schedlab.sweeps.resume import GRACE_SECONDS


class Monitor:
    """Workers that see `folder` add a line to its `progress` after each run, and watch for its `stop`."""

    def __init__(self, folder: Path, take: Callable[[dict[str, Any]], None]) -> None:
        self.folder, self._take, self._read = folder, take, 0
        folder.mkdir(parents=True)
        (folder / "progress").touch()

    @contextmanager
    def watching(self, stop: threading.Event, may_break_off: Callable[[], bool] | None) -> Iterator[None]:
        """After `stop`, the launcher is broken off once `may_break_off` or the workers' time is up."""
        done = threading.Event()
        # Only the main thread can be interrupted. Elsewhere the launcher ends as its runs are called off.
        if threading.current_thread() is not threading.main_thread():
            may_break_off = None

        def watch() -> None:
            while not done.wait(0.1) and not stop.is_set():
                self._catch_up()
            if stop.is_set():
                with suppress(OSError):
                    (self.folder / "stop").touch()
                deadline = time.monotonic() + GRACE_SECONDS
                while may_break_off and not done.wait(0.5):
                    if may_break_off() or time.monotonic() > deadline:
                        _thread.interrupt_main()

        thread = threading.Thread(target=watch, daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()
            self._catch_up()

    def _catch_up(self) -> None:
        with suppress(OSError), (self.folder / "progress").open("rb") as file:
            file.seek(self._read)
            for line in file:
                if line.endswith(b"\n"):
                    self._read += len(line)
                    with suppress(ValueError):  # a network file system may mix two workers' lines
                        self._take(json.loads(line))
