"""A parameter tuning: its verdict, tables, figures and HTML report."""

from functools import partial

from matplotlib.figure import Figure

from schedlab.comparison.tuning import FEWEST_TEST_INSTANCES, Tuning
from schedlab.errors import counted
from schedlab.report.drawing import BLUE, GREY, ORANGE, Drawings, canvas, label
from schedlab.report.html import render_page
from schedlab.report.sheet import Rounded, Sheet
from schedlab.tracking.record import as_text

LOG_RATIO = 100
"""Values that lie this factor apart are drawn on a log scale."""


def headline(tuning: Tuning) -> str:
    test, keep = tuning.test, f"Keep solver={tuning.solver}."
    if (
        test.default is None
        and test.tuned is None
        and test.default_unscheduled
        and not test.wins + test.losses
    ):
        return "Tuning did not help: neither setting found a schedule for any test instance."
    if tuning.parameters == tuning.defaults:
        return f"Tuning did not help: no trial beat the default on the training instances. {keep}"
    score = (
        f"the tuned setting won on {test.wins} and lost on {test.losses} of "
        f"{counted(test.instances, 'test instance')} (p = {test.p:.2g})"
    )
    if test.helped:
        return f"Tuning helped: {score}. Use solver={tuning.preset}."
    if test.harmed:
        return f"Tuning did not help, and made it worse: {score}. {keep}"
    if test.instances < FEWEST_TEST_INSTANCES:
        return (
            f"This test can't tell whether tuning helped: {score}. It takes at least "
            f"{FEWEST_TEST_INSTANCES} test instances to show a gain, so tune on twelve or more."
        )
    return f"Tuning did not help: {score}, which is no significant gain. {keep}"


def tuning_sheets(tuning: Tuning) -> list[Sheet]:
    return [_test(tuning), _parameters(tuning)]


def tuning_page(tuning: Tuning) -> bytes:
    parts = [["training", name] for name in tuning.training_instances]
    parts += [["test", name] for name in tuning.test_instances]
    return render_page(
        f"Tuning of {tuning.solver}",
        headline(tuning),
        tuning_figures(tuning),
        warnings=tuning.notes,
        main_tables=tuning_sheets(tuning),
        other_tables=[_trials(tuning), Sheet("Instances", ["part", "instance"], parts)],
    )


def _test(tuning: Tuning) -> Sheet:
    test = tuning.test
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


def _parameters(tuning: Tuning) -> Sheet:
    rows = []
    for name in tuning.importance or tuning.space:
        share = Rounded(100 * tuning.importance[name], 0) if tuning.importance else None
        values = as_text(tuning.defaults[name]), as_text(tuning.parameters[name])
        rows.append([name, *values, share, tuning.space[name]])
    early = sum(trial.stopped_early for trial in tuning.trials)
    note = (
        f"{counted(len(tuning.trials), 'trial')} on {counted(len(tuning.training_instances), 'instance')}; "
        f"{early} stopped early."
    )
    if tuning.importance and not tuning.test.helped:
        note += " Without a gain, the importance may be mere noise."
    header = ["parameter", "default", "tuned", "importance_%", "searched"]
    return Sheet("Parameters", header, rows, note).without_empty_columns()


def _trials(tuning: Tuning) -> Sheet:
    ordered = sorted(tuning.trials, key=lambda trial: (trial.stopped_early, trial.behind))
    rows = [
        [trial.number, Rounded(trial.behind), trial.instances, *map(as_text, trial.parameters.values())]
        for trial in ordered
    ]
    note = "A trial is behind the tuned setting by this mean score, on the training instances that it ran on."
    return Sheet("Trials", ["trial", "behind", "instances", *tuning.space], rows, note)


def _rounded(gap: float | None) -> Rounded | None:
    return None if gap is None else Rounded(gap)


def tuning_figures(tuning: Tuning) -> Drawings:
    return {
        "Which parameters matter": partial(_importance_figure, tuning),
        "Trials by the main parameter": partial(_trials_figure, tuning),
    }


def _importance_figure(tuning: Tuning) -> Figure:
    shares = tuning.importance or dict.fromkeys(tuning.space, 0.0)
    figure, axes = canvas(1.0 + 0.3 * len(shares))
    bars = axes.barh(range(len(shares)), [100 * share for share in shares.values()], 0.6, color=BLUE)
    axes.set_yticks(range(len(shares)), [label(name) for name in shares])
    axes.set(xlim=(0, 105), ylim=(len(shares) - 0.5, -0.5))
    if tuning.importance:
        axes.bar_label(bars, fmt="%.0f", padding=3)
        axes.set_xlabel("share in the variation among the trials, %")
    else:
        axes.set_xlabel("The trials are too few or too alike to tell.")
    return figure


def _trials_figure(tuning: Tuning) -> Figure:
    name = next(iter(tuning.importance or tuning.space))
    values = [trial.parameters[name] for trial in tuning.trials]
    numeric = all(type(value) in (int, float) for value in values)
    figure, axes = canvas(3.5)
    if not numeric:
        texts = list(dict.fromkeys(map(as_text, values)))
        values = [texts.index(as_text(value)) for value in values]
        axes.set_xticks(range(len(texts)), [label(text, 20) for text in texts])
    elif 0 < LOG_RATIO * min(values) <= max(values):
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
    points = list(zip(values, tuning.trials))
    kinds = (
        ("stopped early", "x", GREY, [each for each in points if each[1].stopped_early]),
        ("ran on all instances", "o", BLUE, [each for each in points if not each[1].stopped_early]),
        ("tuned", "D", ORANGE, [each for each in points if each[1].parameters == tuning.parameters]),
    )
    for title, marker, colour, chosen in kinds:
        if chosen:
            places, behind = zip(*((value, trial.behind) for value, trial in chosen))
            axes.plot(places, behind, marker, color=colour, label=title)
    axes.set(xlabel=label(name), ylabel="mean score behind the tuned setting")
    figure.legend(loc="outside upper right", ncols=3)
    return figure
