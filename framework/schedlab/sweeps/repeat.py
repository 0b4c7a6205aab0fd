"""Repeats a stored run from its stored config and input, and compares the two."""

import math
from dataclasses import dataclass, replace

from schedlab.extension import registry
from schedlab.extension.code import product_digest
from schedlab.extension.parameters import hints
from schedlab.solving.result import Result
from schedlab.sweeps.execution import Run
from schedlab.sweeps.single import RunCallbacks, run_from_config
from schedlab.tracking.record import versions
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.stored import StoredRun


@dataclass(frozen=True)
class Repeat:
    """A rerun of a stored run. `before` is the stored result, if the run has one."""

    stored: StoredRun
    before: Result | None

    @classmethod
    def of(cls, stored: StoredRun) -> "Repeat":
        return cls(stored, stored.result() if "status" in stored.tags else None)

    @property
    def iterations(self) -> int | None:
        """The number that replaces the stored run's time limit, if its steps can be replayed."""
        return self.before.iterations or None if self.before and self.before.replayable else None

    def run(self, watcher: RunCallbacks | None = None) -> Run:
        stored, about = self.stored, self.stored.about()
        values = about["config"]
        values.pop("name", None)
        if self.iterations:
            values["budget"] |= {"seconds": None, "iterations": self.iterations}
        if "tie_break" in hints(registry.find("problem", values["problem"]["name"]).cls):
            values["problem"].setdefault("tie_break", [])  # version 1.1.0 broke no ties
        if values["solver"].get("export"):
            values["solver"]["export"] = None
        config = RunConfig.checked(values, {})
        config = replace(config, labels=about["labels"], stream_per_instance=stored.stream_per_instance)
        name = f"rerun of {stored.run_id[:8]}"
        return run_from_config(
            config, stored.source(), name, stored.store, watcher, {"rerun_of": stored.run_id}
        )

    def matches(self, again: Result) -> bool:
        if self.before is None:
            return False
        if self.before.schedule is None or again.schedule is None:
            return self.before.schedule is again.schedule
        close = math.isclose(self.before.objective or 0.0, again.objective or 0.0, rel_tol=1e-9, abs_tol=1e-9)
        return close and self.before.schedule.sequences() == again.schedule.sequences()

    def changes(self, config: RunConfig) -> list[str]:
        """The packages and the code that differ from the stored run's."""
        about = self.stored.about()
        then, now = about["versions"] | about["plugins"], versions() | config.origins()
        changed = [f"{name} {then[name]} → {now.get(name)}" for name in then if then[name] != now.get(name)]
        if then.get("schedlab") == now["schedlab"] and about.get("code") != product_digest():
            changed.append("schedlab's own code")
        return changed
