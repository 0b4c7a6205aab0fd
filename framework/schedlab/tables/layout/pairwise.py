"""Pairwise comparison (AHP) matrices: Saaty's verbal scale, and computed results in the margins."""

import re
from dataclasses import replace

from schedlab.tables.cells.grid import DASHES, Grid, Row, text
from schedlab.tables.layout.matrix import Matrix
from schedlab.tables.layout.summaries import is_summary_word
from schedlab.tables.names import Labels, by_spelling, key, key_set, words_of
from schedlab.tables.values import approximate_value, is_value

_SAATY = by_spelling(
    {
        1: "equal same gleich eşit igual égal égale",
        2: "weak slight equaltomoderate schwach zayıf débil faible",
        3: "moderate mäßig etwas orta moderada moderado modéré modérée",
        4: "moderateplus moderatetostrong",
        5: "strong essential essentialorstrong stark güçlü kuvvetli fuerte fort forte",
        6: "strongplus strongtoverystrong",
        7: "verystrong demonstrated verystrongordemonstrated sehrstark çokgüçlü çokkuvvetli muyfuerte "
        "trèsfort trèsforte",
        8: "veryverystrong verystrongtoextreme verystrongplus",
        9: "extreme absolute extrem aşırı mutlak extrema extremo extrême",
    }
) | {"weakorslight": 2}
"""The terms of Saaty's fundamental scale."""
_FILLER_WORDS = key_set(
    "importance important more less preferred preference wichtig wichtiger onemli onem derecede "
    "importancia importante"
)
_RANKS = key_set("rank ranking rang sira siralama rango")
_RESULTS = key_set("priority priorities weight weights vector eigenvector rank score product root")


def verbal_judgment(cell: str) -> float | None:
    """The ratio for `Strong`, `1/Strong`, `strongly less important` or `5 - Strong`; else None."""
    words = words_of(cell.removeprefix("1/").replace("+", " plus"))
    term = "".join(
        word.removesuffix("ly") for word in words if word not in _FILLER_WORDS and not word.isdecimal()
    )
    if term not in _SAATY:
        return None
    stated = re.search(r"(?<![\d.,])(1/)?([1-9])(?![\d.,/])", cell)
    strength = float(stated[2]) if stated else float(_SAATY[term])
    return 1 / strength if "less" in words or "1/" in cell else strength


def labelled_both_ways(grid: Grid) -> Grid:
    """Copies labels from one side of a square matrix to the other, if its diagonal holds ones."""
    for index, top in enumerate(grid.rows[:50]):
        has_words = [not is_value(top.cells[k]) for k in top.filled]
        across = all(has_words)
        labels, columns = [top.cells[k] for k in top.filled], top.filled if across else top.filled[1:]
        rows = grid.rows[index + across :][: len(columns)]
        is_square = len(rows) == len(columns) > 1 and all(row.filled == top.filled for row in rows)
        if not (
            is_square
            and has_words[0]
            and all(approximate_value(r.cells[k]) == 1 for r, k in zip(rows, columns))
        ):
            continue
        if across:
            own = [top, *(row._replace(cells=[*row.cells, label]) for row, label in zip(rows, labels))]
        elif not any(len(row.filled) >= len(columns) for row in grid.rows[:index]):
            names = [row.cells[top.filled[0]] for row in rows]
            own = [Row(top.number - 1, [*[""] * columns[0], *names]), *rows]
        else:
            break
        grid.skip([row.number for row in grid.rows if row.number > rows[-1].number], "below the matrix")
        return replace(grid, rows=[row._replace(fields=0) for row in own])
    return grid


def is_result_row(row: Row, matrix: Matrix) -> bool:
    numbers = [approximate_value(row.cells[column]) for column in matrix.columns.values()]
    return _look_computed(numbers) or bool(
        set(words_of(text(row.cells[matrix.corner]))) & (_RESULTS | _RANKS)
    )


def compared_items(matrix: Matrix) -> list[str]:
    """The labels that are compared. An upper triangle needs no row for its last one."""
    named, rows = Labels(matrix.rows), list(matrix.rows.values())
    items: list[str] = []
    after_results = False
    for label, column in matrix.columns.items():
        cells = [row.cells[column + matrix.span // 2] for row in rows]
        numbers = [verbal_judgment(text(cell)) or approximate_value(cell) for cell in cells]
        if (own := named.find(label)) is not None:
            is_item = not is_summary_word(label) or numbers[own] == 1 or not _look_computed(numbers)
        else:
            is_item = not after_results and not _holds_results(
                matrix, label, [x for x in numbers if x], items
            )
            after_results = after_results or (not is_item and any(numbers))
        if is_item:
            items.append(label)
    return items


def _look_computed(numbers: list[float | None]) -> bool:
    """Judgments are mostly whole numbers and their reciprocals, which sums and priorities are not."""
    return not all(
        0 < x <= 9 and min(abs(x - round(x)), abs(x - 1 / max(round(1 / x), 1))) < 0.0068
        for x in numbers
        if x
    )


def _holds_results(matrix: Matrix, label: str, numbers: list[float], before: list[str]) -> bool:
    """Whether a column that has no matching row holds results, such as priorities or ranks."""
    if not numbers or is_summary_word(label) or key(label) in _RANKS:
        return True
    looks_computed = _look_computed(list(numbers)) or bool(set(words_of(label)) & _RESULTS)
    rows = list(matrix.rows.values())
    is_full = len(rows) > 1 and bool(before) and rows[-1].cells[matrix.columns[before[0]]] not in DASHES
    sums_to_one = len(numbers) > 1 and min(abs(sum(numbers) / whole - 1) for whole in (1, 100)) < 0.02
    return looks_computed and (sums_to_one or is_full)
