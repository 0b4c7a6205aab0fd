"""The process behind a launch: `python -m schedlab.app.work.runner FOLDER`."""

import logging
import math
import signal
import sys
import threading
from dataclasses import asdict
from pathlib import Path

from schedlab.app.work.launches import Launch, Progress
from schedlab.errors import counted
from schedlab.extension.budget import Budget, Clock, clock_watchers
from schedlab.extension.loading import loading_seconds
from schedlab.extension.study import Study
from schedlab.report.run.summary import headline
from schedlab.solving.interrupts import stop_on_signals
from schedlab.sweeps.channel import in_background
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.execution import Run, describe
from schedlab.sweeps.replanning import Changes, replan_run
from schedlab.sweeps.single import RunCallbacks, run_from_overrides
from schedlab.sweeps.sweep import Sweep, run_sweep
from schedlab.tracking.history import everything
from schedlab.tracking.record import Summary
from schedlab.tracking.store import Store
from schedlab.tracking.stored import find

REPORT_SECONDS = 0.25
LOADING_SECONDS = 1.5
"""Kernels that take longer to load are being compiled."""
MOST_NOTES = 20


class Runner(logging.Handler):
    """Carries out a launch's request, and reports its progress. As a log handler, it collects warnings."""

    def __init__(self, launch: Launch, stop: threading.Event) -> None:
        super().__init__(logging.WARNING)
        self.launch, self.stop, self.progress = launch, stop, Progress()
        self._budgets: list[Budget] = []
        self._clock: Clock | None = None

    def run(self) -> None:
        clock_watchers.append(self._on_clock)
        logging.getLogger("schedlab").addHandler(self)
        try:
            with self.launch.relaying_stop(self.stop), in_background(self._report_until):
                self._do_request()
        except Exception as error:
            self.progress.errors.append(describe(error))
        finally:
            self.progress.ended = True
            self.launch.send_latest(asdict(self.progress))

    def emit(self, record: logging.LogRecord) -> None:
        notes = self.progress.notes
        if record.getMessage() not in notes and len(notes) < MOST_NOTES:
            notes.append(record.getMessage())

    def _do_request(self) -> None:
        request, store = self.launch.request, Store.current()
        composer = Composer(Study.open(request.config_dir), quoting=request.is_quote)
        tags = {"dataset": request.label}
        watcher = RunCallbacks(stop=self.stop)
        if request.is_sweep:
            sweep = run_sweep(
                composer, request.overrides, store, self._on_sweep_start, self._on_sweep_run, self.stop, tags
            )
            left = f", and {sweep.unfinished} left; run it again to go on" if sweep.unfinished else ""
            finished = len(sweep.plan.runs) - sweep.unfinished - len(sweep.failed)
            self.progress.outcome = f"{counted(finished, 'run')} finished{left}."
            self.progress.sweep_id = sweep.record.run_id if finished else None
        elif request.replan:
            old_id, now, freeze = request.replan
            old = find(everything(store), old_id)
            self._budgets = [Budget(**old.about()["config"]["budget"])]
            changes = Changes.from_dict(request.changes)
            self._on_run_end(
                replan_run(old, now, freeze, request.overrides, composer, watcher, tags, changes)
            )
        else:
            self._budgets = [composer.single(request.overrides)[0].budget]
            self._on_run_end(run_from_overrides(composer, request.overrides, store, watcher, tags))

    def _on_run_end(self, run: Run) -> None:
        if run.error is not None:
            self.progress.errors.append(describe(run.error))
        if run.result is not None:
            self.progress.outcome, self.progress.run_id = headline(run.result), run.record.run_id

    def _on_sweep_start(self, sweep: Sweep) -> None:
        self._budgets = [planned.config.budget for planned in sweep.plan.runs.values()]
        self.progress.runs, self.progress.runs_done = len(sweep.plan.runs), len(sweep.reused)

    def _on_sweep_run(self, sweep: Sweep, summary: Summary) -> None:
        self._clock, self.progress.runs_done = None, len(sweep.summaries)
        if summary.status == "FAILED" and len(self.progress.errors) < MOST_NOTES:
            self.progress.errors.append(f"{sweep.plan.runs[summary.key].name}: {summary.error}")

    def _on_clock(self, clock: Clock, budget: Budget) -> None:
        """Follows the main search's clock. Warm starts and payoff tables have clocks with other budgets."""
        if self._clock is None and budget in self._budgets:
            self._clock = clock

    def _report_until(self, done: threading.Event) -> None:
        while not done.wait(REPORT_SECONDS):
            progress, clock = self.progress, self._clock
            progress.best, progress.share = clock.curve[-1][2] if clock and clock.curve else None, None
            progress.is_compiling = loading_seconds() > LOADING_SECONDS
            progress.seconds = min(clock.seconds, clock.max_seconds) if clock else 0.0
            if clock and min(clock.max_seconds, clock.max_iterations) < math.inf:
                shares = clock.seconds / clock.max_seconds, clock.iterations / clock.max_iterations
                progress.share = min(1.0, max(shares))
            self.launch.send_latest(asdict(progress))


if __name__ == "__main__":
    with stop_on_signals((signal.SIGINT, signal.SIGTERM)) as stopping:
        Runner(Launch(Path(sys.argv[1])), stopping).run()
