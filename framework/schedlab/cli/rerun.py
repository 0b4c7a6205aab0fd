"""`rerun`: repeats a stored run, and says whether it matches."""

import math
from argparse import ArgumentParser, Namespace
from datetime import datetime

from schedlab.cli.common import terminal
from schedlab.cli.common.exit_codes import DONE, FAILED
from schedlab.cli.common.options import (
    add_run,
    add_study,
)
from schedlab.cli.common.single_run import execute
from schedlab.extension.study import Study
from schedlab.solving.result import Result
from schedlab.sweeps.execution import Run
from schedlab.tracking.history import everything
from schedlab.tracking.record import Record, versions
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.store import Store
from schedlab.tracking.stored import find


def add_options(parser: ArgumentParser) -> None:
    add_run(parser)
    add_study(parser)


def main(options: Namespace) -> int:
    Study.open(options.config_dir)
    store = Store.current()
    stored = find(everything(store), options.run)
    about, before = stored.about(), stored.result() if "status" in stored.tags else None
    config = about["config"]
    if before and before.replayable and before.iterations:
        config["budget"] |= {"seconds": None, "iterations": before.iterations}
        terminal.say(f"Replaying the {before.iterations} iterations of run {stored.run_id[:8]}.")
    if config["solver"].get("export"):
        config["solver"]["export"] = None
    spec = RunConfig(RunConfig.checked(config, {}).config, about["labels"])
    again = Run(
        spec, stored.source(), Record(f"rerun of {stored.run_id[:8]}", tags={"rerun_of": stored.run_id})
    )
    code = execute(again, store, store.folder / "outputs" / datetime.now().strftime("%Y-%m-%d/%H-%M-%S-%f"))
    if before is None or again.result is None or again.result.interrupted:
        return code

    same = _same(before, again.result)
    verdict = (
        "matches the stored run"
        if same
        else f"differs from the stored run, which was {before.status} at {before.objective}"
    )
    terminal.say(f"The result {verdict}.", "bold")
    if not before.replayable:
        terminal.say(
            "That run can't be repeated exactly: a time limit cut off a solver whose steps can't be replayed."
        )
    then, now = about["versions"] | about["plugins"], versions() | spec.origins()
    if not same and (
        changed := [f"{name} {then[name]} → {now.get(name)}" for name in then if then[name] != now.get(name)]
    ):
        terminal.say(f"Changed since then: {', '.join(changed)}.")
    return DONE if same or not before.replayable else FAILED


def _same(first: Result, second: Result) -> bool:
    if first.schedule is None or second.schedule is None:
        return first.schedule is second.schedule
    close = math.isclose(first.objective or 0.0, second.objective or 0.0, rel_tol=1e-9, abs_tol=1e-9)
    return close and first.schedule.sequences() == second.schedule.sequences()
