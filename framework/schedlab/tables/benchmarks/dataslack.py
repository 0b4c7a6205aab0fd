"""Cesaret, Oğuz and Salman's (2012) order acceptance files."""

import re
from typing import Any

import numpy as np

from schedlab.errors import InputError
from schedlab.tables.benchmarks.lines import Line, numbers_in

_ROWS = ("release_date", "processing_time", "due_date", "deadline", "revenue", "weight")


def is_dataslack(lines: list[Line]) -> bool:
    """Every row opens with the dummy order's 0. With tabs, only that tells it from an OR-Library file."""
    telling = lines[: len(_ROWS)] if re.fullmatch(r"[\d\s]+", lines[0].text) else lines[:1]
    return all(
        re.fullmatch(r"0(\.0+)?(E\+00)?( *, *[\d.]+(E[-+]\d+)?){2,}", _with_commas(line.text))
        for line in telling
    )


def read_dataslack(lines: list[Line], where: str) -> dict[str, Any]:
    """The first and the last order are dummies."""
    lines = [Line(line.number, plain) for line in lines if (plain := _with_commas(line.text))]
    rows = [numbers_in(line, where, ",") for line in lines]
    width = len(rows[0])
    for line, row in zip(lines, rows):
        if len(row) != width:
            raise InputError(
                f"{where}, row {line.number}: {len(row)} values, not {width}. Is the file truncated?"
            )
    if len(rows) not in (width + 5, width + 6):
        raise InputError(
            f"{where}, row {lines[-1].number}: a Dataslack file of {width - 2} orders has {width + 6} rows, "
            f"not {len(rows)}. It is truncated, or it is a jobs table without a header."
        )
    table = np.array(rows)[:, 1:-1]
    return dict(zip(_ROWS, table)) | {"setup_time": table[6 : width + 5]}


def _with_commas(line: str) -> str:
    """A Dataslack row as it was before a spreadsheet saved it with quotes, tabs or semicolons."""
    if ";" in line or ("\t" in line and not re.search(r",\s", line)):
        line = re.sub(r"[;\t]", ",", line.replace(",", "."))
    return line.replace('"', "").rstrip(",")
