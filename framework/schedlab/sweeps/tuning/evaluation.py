"""Gets the results that a race asks for: from those kept on disk, or else from a launcher."""

import json
import logging
import threading
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.types import HydraContext

from schedlab.comparison.tuning import Keys
from schedlab.errors import CheckError, InputError
from schedlab.extension import abilities
from schedlab.sweeps import launchers
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.config_errors import plain_errors
from schedlab.sweeps.execution import describe
from schedlab.sweeps.hydra_internals import Callbacks
from schedlab.sweeps.monitor import Monitor
from schedlab.sweeps.tuning.plan import TuningPlan
from schedlab.sweeps.tuning.race import FIRST_CHECK, ROUND
from schedlab.sweeps.tuning.space import Setting
from schedlab.sweeps.tuning.worker import Errand, Outcome, RaceTask
from schedlab.tracking.run_config import digest
from schedlab.tracking.store import Store, writing

log = logging.getLogger("schedlab")


class Stopped(Exception):
    """The tuning ended before its result. The message says why."""


class Evaluation:
    """Each outcome is a line of the file `kept` from the moment that it is known. `on_run` is called then."""

    def __init__(
        self,
        composer: Composer,
        plan: TuningPlan,
        store: Store,
        kept: Path,
        stop: threading.Event,
        on_run: Callable[[], None],
    ) -> None:
        self._composer, self._plan, self._store = composer, plan, store
        self._kept, self._stop, self._on_run = kept, stop, on_run
        self._taking, self._jobs, self._is_prepared = threading.Lock(), 0, False
        self.outcomes = _read(kept)
        self.asked: set[str] = set()

    def __call__(self, pairs: Sequence[tuple[Setting, str]]) -> list[Keys]:
        errands = [self._errands(*pair) for pair in pairs]
        if left := [errand for each in errands for errand in each if errand.key not in self.outcomes]:
            self._run(left)
        if self._stop.is_set():
            raise Stopped("Interrupted.")
        found = [[self.outcomes[errand.key] for errand in each] for each in errands]
        if not self.asked:
            self._require_a_success([outcome for each in found for outcome in each])
        self.asked |= {outcome.key for each in found for outcome in each}
        return [tuple(None if run.levels is None else tuple(run.levels) for run in each) for each in found]

    def outcomes_of(self, setting: Setting, instances: Sequence[str]) -> list[Outcome]:
        keys = (errand.key for instance in instances for errand in self._errands(setting, instance))
        return [self.outcomes[key] for key in keys if key in self.asked]

    def _errands(self, setting: Setting, instance: str) -> list[Errand]:
        runs = self._plan.runs(setting, instance)
        return [Errand(digest(setting, instance, run.config["seed"]), instance, run) for run in runs]

    def _require_a_success(self, outcomes: list[Outcome]) -> None:
        """If every setting fails at the start, the fault is not with the settings."""
        if all(outcome.error for outcome in outcomes):
            self._kept.unlink(missing_ok=True)  # so that they are tried again once it is mended
            first = outcomes[0]
            raise InputError(first.error) if first.refused else CheckError(f"Every run failed: {first.error}")

    def _run(self, errands: list[Errand]) -> None:
        master, start = self._plan.master, self._plan.start
        if not self._is_prepared:
            launchers.prepare(master, [start] * ROUND * FIRST_CHECK)
            abilities.prepare_solver(start.plugin("solver"))
            self._is_prepared = True
        if launchers.is_serial(master):
            task = RaceTask(self._store, dict(self._plan.inputs), {}, self._kept.parent, [])
            for outcome in task.outcomes(errands, self._stop):
                self._take({"outcome": vars(outcome), "notes": []})
            return
        try:
            self._launch(errands)
        except (KeyboardInterrupt, SystemExit):
            self._stop.set()
        except Exception as error:  # each launcher has its own errors for a worker that died
            if not self._stop.is_set():
                raise Stopped(f"The launcher failed: {' '.join(describe(error).split())}") from error
        if any(errand.key not in self.outcomes for errand in errands) and not self._stop.is_set():
            raise Stopped("A worker was stopped.")

    def _launch(self, errands: list[Errand]) -> None:
        """One job for each worker, since a job costs more than a short run does."""
        master = self._plan.master
        count = min(len(errands), launchers.workers(master, self._plan.start))
        shares = [errands[len(errands) * k // count : len(errands) * (k + 1) // count] for k in range(count)]
        with plain_errors():
            folder = Path(master.hydra.sweep.dir).absolute()
        with writing(folder):
            monitor = Monitor(folder / f".control-{uuid.uuid4().hex[:8]}", self._take)
        inputs = {errand.config.path: self._plan.inputs[errand.config.path] for errand in errands}
        inputs_to_send = launchers.to_send(master, inputs, self._store)
        task = RaceTask(self._store, inputs_to_send, self._composer.study.plugins, monitor.folder, shares)
        HydraConfig.instance().set_config(master)
        context = HydraContext(self._composer.loader, Callbacks())
        launcher = Plugins.instance().instantiate_launcher(context, task, master)
        first, self._jobs = self._jobs, self._jobs + count
        with monitor.watching(self._stop, may_break_off=lambda: True):
            for returned in launcher.launch([task.overrides(share) for share in range(count)], first):
                for reply in returned.return_value:
                    self._take(reply)

    def _take(self, reply: dict[str, Any]) -> None:
        """A reply may come twice: through the monitor, and from the launcher."""
        outcome = Outcome(**reply["outcome"])
        with self._taking:
            if self.outcomes.setdefault(outcome.key, outcome) is not outcome:
                return
            with writing(self._kept):
                self._kept.parent.mkdir(parents=True, exist_ok=True)
                with self._kept.open("ab", buffering=0) as file:
                    # The line break comes first, to end a line that a crash has cut off.
                    file.write(b"\n" + json.dumps(vars(outcome)).encode())
            for note in reply["notes"]:
                log.warning(note)
            self._on_run()


def _read(kept: Path) -> dict[str, Outcome]:
    outcomes = {}
    with suppress(FileNotFoundError):
        for line in kept.read_bytes().splitlines():
            with suppress(ValueError, TypeError):
                outcome = Outcome(**json.loads(line))
                outcomes[outcome.key] = outcome
    return outcomes
