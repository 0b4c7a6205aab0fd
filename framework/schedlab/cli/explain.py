"""`explain`: why a stored run's orders are late, and what it would cost to have one on time."""

from argparse import ArgumentParser, Namespace

from schedlab.cli.common import DONE, NO_SCHEDULE, terminal
from schedlab.cli.common.options import add_json, add_run, add_study
from schedlab.errors import InputError, suggestion
from schedlab.extension.study import Study
from schedlab.model.lateness import lateness
from schedlab.report.run.lateness import delays_sheet, on_time_line, reason, reasons_sheet
from schedlab.report.sheet import shown
from schedlab.solving.on_time import with_job_on_time
from schedlab.solving.result import delays, strict
from schedlab.tracking.history import everything
from schedlab.tracking.plans import Plan
from schedlab.tracking.store import Store
from schedlab.tracking.stored import find


def add_options(parser: ArgumentParser) -> None:
    add_run(parser)
    parser.add_argument("job", nargs="?", metavar="JOB", help="only this order (default: all late ones)")
    about = "solve again with JOB on time, and say which orders pay for it"
    parser.add_argument("--on-time", action="store_true", help=about)
    add_json(parser)
    add_study(parser)


def main(options: Namespace) -> int:
    Study.open(options.config_dir)
    plan, job = Plan.of(find(everything(Store.current()), options.run)), options.job
    result, model = plan.result, plan.prepared.model
    if job is not None and job not in model.jobs:
        raise InputError(f"The plan has no open order '{job}'. {suggestion(job, model.jobs)}")
    if options.on_time and job is None:
        raise InputError("--on-time needs the order, as in: schedlab explain latest JOB --on-time")
    found = lateness(model, plan.schedule, None if job is None else [job])
    if options.on_time and job not in plan.schedule.rejected:
        return _print_cost(plan, job, options.json)
    if options.json:
        rows = [
            {
                "job": x.job,
                "tardiness": x.tardiness,
                "unavoidable": x.unavoidable,
                "reason": reason(result, model, x),
            }
            for x in found
        ]
        terminal.print_json(strict(rows))
    elif found:
        terminal.print_sheet(reasons_sheet(result, model, found), rest="--json has them all.")
    else:
        state = "was rejected" if job in plan.schedule.rejected else "is on time"
        terminal.print_line("No order is late." if job is None else f"{job} {state}.")
    return DONE


def _print_cost(plan: Plan, job: str, as_json: bool) -> int:
    before = after = plan.result
    line = f"{job} is on time already."
    if before.jobs[job]["tardiness"]:
        after = with_job_on_time(plan.prepared, before, job, plan.config.budget, plan.config.config["seed"])
        line = on_time_line(before, after, job)
    delayed = delays(before, after) if after.schedule else []
    if as_json:
        tardiness = after.jobs[job]["tardiness"] if job in after.jobs else None
        answer = {"job": job, "on_time": tardiness == 0, "tardiness": tardiness, "delayed": delayed}
        objectives = {"old_objectives": before.objectives, "objectives": after.objectives}
        terminal.print_json(strict(answer | objectives | {"summary": line}))
    else:
        terminal.print_paragraphs(line, "bold")
        for name, value in after.objectives.items() if after is not before else ():
            terminal.print_line(f"{name}: {shown(before.objectives[name])} → {shown(value)}")
        if delayed:
            terminal.print_sheet(delays_sheet(after, delayed), rest="--json has them all.")
    return DONE if after.schedule else NO_SCHEDULE
