"""A tuning's verdict, tables and page."""

from schedlab.comparison.tuning import FEWEST_TEST_INSTANCES, Tuning
from schedlab.errors import counted
from schedlab.report.page import page
from schedlab.report.sheet import Rounded, Sheet
from schedlab.report.tuning_figures import tuning_figures
from schedlab.tracking.record import as_text


def headline(found: Tuning) -> str:
    test, keep = found.test, f"Keep solver={found.solver}."
    if (
        test.default is None
        and test.tuned is None
        and test.default_unscheduled
        and not test.wins + test.losses
    ):
        return "Tuning did not help: neither setting found a schedule for any test instance."
    if found.parameters == found.defaults:
        return f"Tuning did not help: no trial beat the default on the training instances. {keep}"
    score = (
        f"the tuned setting won on {test.wins} and lost on {test.losses} of "
        f"{counted(test.instances, 'test instance')} (p = {test.p:.2g})"
    )
    if test.helped:
        return f"Tuning helped: {score}. Use solver={found.preset}."
    if test.harmed:
        return f"Tuning did not help, and made it worse: {score}. {keep}"
    if test.instances < FEWEST_TEST_INSTANCES:
        return (
            f"This test can't tell whether tuning helped: {score}. It takes at least "
            f"{FEWEST_TEST_INSTANCES} test instances to show a gain, so tune on twelve or more."
        )
    return f"Tuning did not help: {score}, which is no significant gain. {keep}"


def tuning_sheets(found: Tuning) -> list[Sheet]:
    return [_test(found), _parameters(found)]


def tuning_page(found: Tuning) -> bytes:
    parts = [["training", name] for name in found.training_instances]
    parts += [["test", name] for name in found.test_instances]
    rest = [_trials(found), Sheet("Instances", ["part", "instance"], parts)]
    title = f"Tuning of {found.solver}"
    return page(title, headline(found), found.notes, tuning_sheets(found), tuning_figures(found), rest)


def _test(found: Tuning) -> Sheet:
    test = found.test
    rows = [
        ["default", _rounded(test.default), test.losses, test.default_unscheduled or None],
        ["tuned", _rounded(test.tuned), test.wins, test.tuned_unscheduled or None],
    ]
    note = "A gap is to the best run of either setting, unless that has the value 0. "
    note += "p is from Wilcoxon's signed-rank test, two-sided."
    if test.default_unscheduled or test.tuned_unscheduled:
        note += " Gaps leave out the runs without a schedule; the test counts them as worst."
    header = ["setting", "mean_gap_%", "wins", "no_schedule"]
    return Sheet("On the test instances", header, rows, note).without_empty_columns()


def _parameters(found: Tuning) -> Sheet:
    rows = []
    for name in found.importance or found.space:
        share = Rounded(100 * found.importance[name], 0) if found.importance else None
        values = as_text(found.defaults[name]), as_text(found.parameters[name])
        rows.append([name, *values, share, found.space[name]])
    early = sum(trial.stopped_early for trial in found.trials)
    note = (
        f"{counted(len(found.trials), 'trial')} on {counted(len(found.training_instances), 'instance')}; "
        f"{early} stopped early."
    )
    if found.importance and not found.test.helped:
        note += " Without a gain, the importance may be mere noise."
    header = ["parameter", "default", "tuned", "importance_%", "searched"]
    return Sheet("Parameters", header, rows, note).without_empty_columns()


def _trials(found: Tuning) -> Sheet:
    ordered = sorted(found.trials, key=lambda trial: (trial.stopped_early, trial.behind))
    rows = [
        [trial.number, Rounded(trial.behind), trial.instances, *map(as_text, trial.parameters.values())]
        for trial in ordered
    ]
    note = "A trial is behind the tuned setting by this mean score, on the training instances that it ran on."
    return Sheet("Trials", ["trial", "behind", "instances", *found.space], rows, note)


def _rounded(gap: float | None) -> Rounded | None:
    return None if gap is None else Rounded(gap)
