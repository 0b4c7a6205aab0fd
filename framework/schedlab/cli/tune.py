"""`tune`: searches a solver's parameters, tests the best on other instances, and saves it as a preset."""

import time
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from dataclasses import asdict
from typing import TYPE_CHECKING

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from schedlab.cli.common import terminal
from schedlab.cli.common.exit_codes import DONE, FAILED, NO_SCHEDULE
from schedlab.cli.common.options import add_json, add_overrides, add_report
from schedlab.errors import counted, listing
from schedlab.extension.study import Study
from schedlab.solving.result import strict
from schedlab.tracking.store import Store

if TYPE_CHECKING:
    from schedlab.comparison.tuning import Tuning
    from schedlab.sweeps.tuning.tuner import Tuner

TRIALS = 60
EXAMPLES = """examples:
  schedlab tune data=orlib 'data.seed=range(30)' solver=ga 'solver.population=range(10,400)' \\
      budget.seconds=0.2 --trials 60 --save ga_tuned
  schedlab tune data.path='weeks/*.xlsx' solver=sa budget.seconds=1 --save sa_plant
Without a range, interval or choice, all of the solver's parameters are searched."""


def add_options(parser: ArgumentParser) -> None:
    parser.epilog, parser.formatter_class = EXAMPLES, RawDescriptionHelpFormatter
    add_overrides(parser)
    about = "how many settings to try (default: %(default)s)"
    parser.add_argument("--trials", type=int, default=TRIALS, metavar="N", help=about)
    parser.add_argument("--save", metavar="NAME", help="the preset's name (default: SOLVER_tuned)")
    parser.add_argument("--force", action="store_true", help="replace the study's preset of that name")
    add_json(parser)
    add_report(parser)


def main(options: Namespace) -> int:
    from schedlab.cli.common.files import save, save_figures
    from schedlab.report.tuning_figures import tuning_figures
    from schedlab.report.tuning_sheets import headline, tuning_page, tuning_sheets
    from schedlab.sweeps.composer import Composer
    from schedlab.sweeps.tuning.evaluation import Stopped
    from schedlab.sweeps.tuning.tuner import Tuner

    composer, store = Composer(Study.open(options.config_dir), options.config_name), Store.current()
    tuner = Tuner(composer, options.overrides, store, options.trials, options.save, options.force)
    try:
        found = _run_with_progress(tuner)
    except Stopped as reason:
        terminal.complain(f"{reason} No preset was saved. Type the same tuning again to go on.")
        return FAILED
    if options.json:
        terminal.print_json(strict(asdict(found)))
    else:
        terminal.print_paragraphs(headline(found), "bold")
        for sheet in tuning_sheets(found):
            terminal.print_sheet(sheet, rest="The report has them all.")
        terminal.say()
        for note in found.notes:
            terminal.print_paragraphs(note)
        terminal.say(f"The preset solver={found.preset} is in {found.path}")
    if options.report or not options.json:
        path = options.report or store.folder / "reports" / f"tuning-{found.preset}.html"
        save(path, tuning_page(found), "report")
    save_figures(options, tuning_figures(found))
    return NO_SCHEDULE if found.test.default is None and found.test.tuned is None else DONE


def _run_with_progress(tuner: "Tuner") -> "Tuning":
    from schedlab.cli.common.progress import LOG_SECONDS

    columns = BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}"), TimeElapsedColumn()
    bar = Progress(*columns, console=terminal.errors, transient=True, disable=not terminal.errors.is_terminal)
    task, last = bar.add_task("trials", total=tuner.trials), time.monotonic()

    def on_start(tuner: "Tuner") -> None:
        terminal.complain(
            f"Tuning {listing(tuner.plan.space, 5)} of {tuner.plan.start.labels['solver']}: "
            f"{counted(tuner.trials, 'trial')} on {counted(len(tuner.training), 'instance')}, "
            f"and then a test on {len(tuner.test)} more."
        )
        if tuner.reused:
            terminal.complain(f"Resuming after {counted(tuner.reused, 'run')} (resume=false starts afresh).")
        bar.start()

    def on_progress(tuner: "Tuner") -> None:
        nonlocal last
        state = f"trials, {counted(tuner.runs, 'run')}{', testing' if tuner.done == tuner.trials else ''}"
        bar.update(task, completed=tuner.done, description=state)
        if bar.disable and time.monotonic() > last + LOG_SECONDS:
            last = time.monotonic()
            terminal.complain(f"{tuner.done} of {tuner.trials} {state}")

    try:
        return tuner.run(on_start, on_progress)
    finally:
        if not bar.disable:
            bar.stop()
