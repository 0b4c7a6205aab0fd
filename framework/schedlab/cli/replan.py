"""`replan`: a new schedule from changed data, which keeps what has begun."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from schedlab.cli.common.options import add_overrides
from schedlab.cli.common.single_run import PRINTER, print_outcome
from schedlab.errors import InputError
from schedlab.extension.study import Study
from schedlab.model.progress import DONE, NOT_STARTED, RUNNING
from schedlab.solving.adjustments import Adjustment, Downtime, ExtraMachine, OnTime, Overtime, Pin, Report
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.replanning import Changes, old_plan, replan_run
from schedlab.tracking.history import everything
from schedlab.tracking.plans import Plan
from schedlab.tracking.store import Store

NOW = "a date such as 2026-03-04T14:00, or a number in the data's time unit"
_ADJUSTMENTS = {
    "--done": (("JOB",), "it is finished"),
    "--running": (("JOB", "REMAINING"), "it runs, and needs this much longer"),
    "--not-started": (("JOB",), "it has not begun, whatever the old plan says"),
    "--down": (("MACHINE", "UNTIL"), "it is down from now on"),
    "--overtime": (("MACHINE", "FROM", "TO"), "it also works then; * is every machine"),
    "--add-machine": (("NAME", "LIKE"), "one more machine, like another"),
    "--pin": (("JOB", "MACHINE", "START"), "fix it there"),
    "--on-time": (("JOB",), "it must meet its due date"),
    "--undo": (("NAME",), "lift the earlier changes to this job or machine"),
}


def add_options(parser: ArgumentParser) -> None:
    parser.epilog = "The old run's data file is read again, unless data.path names another."
    parser.add_argument("run", metavar="RUN", help="the old plan: an id, a name, 'released' or 'latest'")
    parser.add_argument("--now", required=True, metavar="TIME", help=NOW)
    about = "what starts within this long after --now stays too: 8h, 90min, 2d or a number (default: 0)"
    parser.add_argument("--freeze", default="0", metavar="DURATION", help=about)
    about = "use the old run's own copy of the data, whose statuses it has already taken into account"
    parser.add_argument("--same-data", action="store_true", help=about)
    add_overrides(parser)
    group = parser.add_argument_group("changes on top of the data; an operation is written JOB/OPERATION")
    for option, (names, about) in _ADJUSTMENTS.items():
        group.add_argument(option, nargs=len(names), metavar=names, action="append", default=[], help=about)


def main(options: Namespace) -> int:
    composer, store = Composer(Study.open(options.config_dir), options.config_name), Store.current()
    stored = old_plan(everything(store), options.run)
    plan = Plan.of(stored)
    changes = Changes([*_adjustments(options, plan)], [*_lifted(options, plan)], options.same_data)
    run = replan_run(
        stored, options.now, options.freeze, options.overrides, composer, PRINTER, changes=changes
    )
    return print_outcome(run, store)


def _adjustments(options: Namespace, plan: Plan) -> Iterator[Adjustment]:
    def key(label: str) -> tuple[str, str]:
        """A job's own name may have a slash in it."""
        job, _, operation = label.rpartition("/")
        return (job, operation) if job and label not in plan.result.jobs else (label, "")

    yield from (Report(*key(label), DONE) for (label,) in options.done)
    yield from (Report(*key(label), RUNNING, remaining) for label, remaining in options.running)
    yield from (Report(*key(label), NOT_STARTED) for (label,) in options.not_started)
    yield from (ExtraMachine(*each) for each in options.add_machine)
    yield from (Downtime(machine, options.now, until) for machine, until in options.down)
    yield from (Overtime(*each) for each in options.overtime)
    yield from (Pin(*key(label), machine, start) for label, machine, start in options.pin)
    yield from (OnTime(job) for (job,) in options.on_time)


def _lifted(options: Namespace, plan: Plan) -> Iterator[Adjustment]:
    for (name,) in options.undo:
        if not (found := [each for each in plan.adjustments if name in each.subjects]):
            standing = "; ".join(map(str, plan.adjustments)) or "none"
            raise InputError(f"--undo: the old plan has no change to '{name}'. Its changes are: {standing}.")
        yield from found
