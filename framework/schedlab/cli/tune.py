"""`tune`: searches a solver's parameters, tests the best on other instances, and saves it as a preset."""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from contextlib import closing
from dataclasses import asdict
from typing import TYPE_CHECKING

from rich.progress import TimeElapsedColumn

from schedlab.cli.common import DONE, FAILED, NO_SCHEDULE, terminal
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
    from schedlab.report.tuning import headline, tuning_figures, tuning_page, tuning_sheets
    from schedlab.sweeps.composer import Composer
    from schedlab.sweeps.tuning.evaluation import Stopped
    from schedlab.sweeps.tuning.tuner import Tuner

    composer, store = Composer(Study.open(options.config_dir), options.config_name), Store.current()
    tuner = Tuner(composer, options.overrides, store, options.trials, options.save, options.force)
    try:
        tuning = _run_with_progress(tuner)
    except Stopped as reason:
        terminal.print_stderr(f"{reason} No preset was saved. Type the same tuning again to go on.")
        return FAILED
    if options.json:
        terminal.print_json(strict(asdict(tuning)))
    else:
        terminal.print_paragraphs(headline(tuning), "bold")
        for sheet in tuning_sheets(tuning):
            terminal.print_sheet(sheet, rest="The report has them all.")
        terminal.print_line()
        for note in tuning.notes:
            terminal.print_paragraphs(note)
        terminal.print_line(f"The preset solver={tuning.preset} is in {tuning.path}")
    if options.report or not options.json:
        path = options.report or store.folder / "reports" / f"tuning-{tuning.preset}.html"
        save(path, tuning_page(tuning), "report")
    save_figures(options, tuning_figures(tuning))
    return NO_SCHEDULE if tuning.test.default is None and tuning.test.tuned is None else DONE


def _run_with_progress(tuner: "Tuner") -> "Tuning":
    from schedlab.cli.common.progress import ProgressBar

    bar = ProgressBar(TimeElapsedColumn())

    def on_start(tuner: "Tuner") -> None:
        terminal.print_stderr(
            f"Tuning {listing(tuner.plan.space, 5)} of {tuner.plan.start.labels['solver']}: "
            f"{counted(tuner.trials, 'trial')} on {counted(len(tuner.training), 'instance')}, "
            f"and then a test on {len(tuner.test)} more."
        )
        if tuner.reused:
            terminal.print_stderr(
                f"Resuming after {counted(tuner.reused, 'run')} (resume=false starts afresh)."
            )
        bar.update(0, tuner.trials, "trials")

    def on_progress(tuner: "Tuner") -> None:
        state = f"trials, {counted(tuner.runs, 'run')}{', testing' if tuner.done == tuner.trials else ''}"
        bar.update(tuner.done, tuner.trials, state)

    with closing(bar):
        return tuner.run(on_start, on_progress)
