"""The tables that describe a comparison."""

import math

from schedlab.comparison.simulation import SAMPLES
from schedlab.comparison.verdict import Comparison
from schedlab.report.sheet import Sheet


def comparison_sheets(comparison: Comparison) -> list[Sheet]:
    """The table of methods comes first."""
    methods, crossing = comparison.methods, comparison.crossing
    note = (
        "Gaps are in percent of the best known value on the same instance and yardstick; "
        "hits are runs that reach it."
    )
    sheets = [Sheet("Methods", list(methods), methods.astype(object).to_numpy().tolist(), note)]
    if tests := comparison.tests:
        header = [
            "better",
            "worse",
            "p",
            "p_holm",
            "effect",
            "gap_difference",
            "95% interval",
            "distinguishable",
        ]
        rows = [
            [
                p.better,
                p.worse,
                p.p,
                p.p_holm,
                p.effect,
                p.difference,
                p.interval,
                "yes" if p.distinguishable else "no",
            ]
            for p in tests.pairs
        ]
        note = (
            f"{'Wilcoxon' if tests.unit == 'instances' else 'Mann-Whitney'} over {tests.unit}. "
            "The effect is the rank-biserial correlation."
        )
        sheets.append(Sheet("Pairs", header, rows, note))
    if (regret := crossing.regret) is not None:
        cells = [
            ["infeasible" if math.isinf(value) else value for value in row]
            for row in regret.to_numpy().tolist()
        ]
        note = (
            "Each row's schedules scored on each column's yardstick: the mean gap, in percent, "
            "to the best of all rows."
        )
        sheets.append(
            Sheet(
                "Regret",
                ["setting", "method", *regret],
                [[*name, *row] for name, row in zip(regret.index, cells)],
                note,
            )
        )
    if (simulation := crossing.simulation) is not None:
        note = (
            f"Each schedule replayed under the same {SAMPLES} samples of the fuzzy data; "
            "on_time is in percent of its jobs."
        )
        sheets.append(
            Sheet("Simulation", list(simulation), simulation.astype(object).to_numpy().tolist(), note)
        )
    return [sheet.without_empty_columns() for sheet in sheets]
