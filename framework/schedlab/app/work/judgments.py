"""A table of judgments as a list of pairs, and the weights that a draft's judgments give."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations

from schedlab.app.work.draft import Draft
from schedlab.app.work.editing import Edit
from schedlab.app.work.lab import Lab
from schedlab.app.work.preview import Preview
from schedlab.errors import InputError
from schedlab.extension.contracts import Weights
from schedlab.tables.cells.grid import DASHES, Grid, text
from schedlab.tables.faults import CellError, Faults
from schedlab.tables.layout.matrix import Matrix
from schedlab.tables.layout.pairwise import compared_items, labelled_both_ways, verbal_judgment
from schedlab.tables.names import Labels
from schedlab.tracking.inputs import load_instance, read_input

MAX_ITEMS = 12
"""A larger matrix is easier to fill in as a table."""
UNLIMITED_RATIO = 1e9
CUSTOMER_WEIGHTING, HIERARCHY_WEIGHTING = "topsis", "ahp"


@dataclass(frozen=True)
class Pair:
    """`ratio` says how many times `first` outweighs `second`. `cells` hold it, and `mirrors` its inverse."""

    table: str
    first: str
    second: str
    ratio: float
    cells: list[tuple[int, int]]
    mirrors: list[tuple[int, int]]

    @property
    def step(self) -> int:
        """On Saaty's scale, from -8 where `first` matters most to 8 where `second` does."""
        return 1 - round(self.ratio) if self.ratio >= 1 else round(1 / self.ratio) - 1

    def edits(self, step: int) -> list[Edit]:
        strong, weak = str(abs(step) + 1), f"1/{abs(step) + 1}" if step else "1"
        forward, backward = (strong, weak) if step < 0 else (weak, strong)
        return [
            *(Edit(self.table, row, column, forward) for row, column in self.cells),
            *(Edit(self.table, row, column, backward) for row, column in self.mirrors),
        ]


def pairs_of(table: str, grid: Grid) -> list[Pair]:
    """A pairwise comparison matrix as pairs. Empty if it is large, or has three columns per judgment."""
    matrix = Matrix.of(labelled_both_ways(grid), Faults())
    items, rows = compared_items(matrix), list(matrix.rows.values())
    if matrix.span > 1 or len(items) > MAX_ITEMS:
        return []

    def judged(first: str, second: str) -> tuple[list[tuple[int, int]], float | None]:
        if (place := Labels(matrix.rows).find(first)) is None:
            return [], None
        row, column, ratio = rows[place], matrix.columns[second], None
        with suppress(CellError):
            if row.cells[column] not in DASHES:
                ratio = verbal_judgment(text(row.cells[column])) or matrix.table.triangle(row, column)[1]
        return [(row.number, column)], ratio if ratio and ratio > 0 else None

    pairs = []
    for first, second in combinations(items, 2):
        (cells, ratio), (mirrors, inverse) = judged(first, second), judged(second, first)
        ratio = ratio or 1 / (inverse or 1)
        pairs.append(Pair(table, first, second, ratio, cells, mirrors if inverse or not cells else []))
    return pairs


def items_to_compare(preview: Preview) -> list[str]:
    """For data without judgments: the customers' criteria, or else the customers or jobs themselves."""
    if (criteria := preview.tables.get("criteria")) and criteria.rows:
        return [text(row.cells[row.filled[0]]) for row in criteria.rows[1:]]
    if (customers := preview.tables.get("customers")) and customers.rows:
        return [text(cell) for cell in customers.rows[0].cells if cell != ""][1:]
    if preview.instance is None:
        return []
    model = preview.instance.mode
    return list(dict.fromkeys(model.columns.get("customer") or model.jobs))


def equal_judgments(items: list[str]) -> list[Edit]:
    edits = [Edit("judgments", 1, column, name) for column, name in enumerate(["criterion", *items])]
    for place, name in enumerate(items, start=1):
        edits.append(Edit("judgments", place + 1, 0, name))
        edits += [Edit("judgments", place + 1, column, "1") for column in range(place, len(items) + 1)]
    return edits


def with_judged_weights(lab: Lab, draft: Draft, preview: Preview) -> Draft:
    """The draft itself if its weighting uses judgments, and otherwise one whose weighting does."""
    if any(field.key == "weighting.max_cr" for field in lab.chosen(draft, "weighting")[0].fields):
        return draft
    is_flat = not any(name.startswith("judgments_") for name in preview.tables)
    name = CUSTOMER_WEIGHTING if "customers" in preview.tables and is_flat else HIERARCHY_WEIGHTING
    return lab.choose(draft, "weighting", [name])


def weights_of(lab: Lab, draft: Draft) -> tuple[Weights, float]:
    """The weights, however inconsistent the judgments, and the consistency ratio that a run would allow."""
    config = lab.first_config(draft)
    weighting = config.plugin("weighting")
    weights = replace(weighting, max_cr=UNLIMITED_RATIO).weigh(load_instance(config, read_input(config)))
    if weights is None:
        raise InputError("This weighting keeps the data's own weights.")
    return weights, weighting.max_cr


def by_customer_or_job(weights: Weights, preview: Preview) -> tuple[str, Mapping[str, float]]:
    """A title and weights: the customers', if each one's jobs all weigh the same."""
    model = preview.instance.mode if preview.instance else None
    if model and (customers := model.columns.get("customer")):
        pairs = {(customer, weights.jobs.get(job, 0.0)) for customer, job in zip(customers, model.jobs)}
        if len(pairs) == len(set(customers)):
            return "Customers", dict(sorted(pairs))
    return "Jobs", weights.jobs
