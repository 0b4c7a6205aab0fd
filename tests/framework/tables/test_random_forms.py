"""The forms that people give a table, applied at random to a clean one, give the clean model back."""

import csv
import io
from datetime import datetime, timedelta

import numpy as np
import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st

from schedlab import Model
from schedlab.tables.reading import side_tables
from schedlab.tables.source import Source
from schedlab_plugins.data.file import File
from schedlab_plugins.weighting.judgments import read_judgments

START = datetime(2026, 3, 2)
HEADERS = [
    ("job", "processing_time", "due_date", "weight"),
    ("Order No.", "Duration", "Due", "Weight"),
    ("Auftrag", "Bearbeitungszeit", "Liefertermin", "Gewichtung"),
    ("Sipariş No", "İşlem Süresi", "Teslim Tarihi", "Ağırlık"),
    ("Pedido", "Tiempo de proceso", "Fecha de entrega", "Peso"),
    ("N° commande", "Durée", "Date d'échéance", "Pondération"),
]
NAMES = ["J{}", "WO-10{}", "{}", "Order {}"]
DURATIONS = {
    "hours": lambda minutes: minutes / 60,
    "header": lambda minutes: minutes,
    "units row": lambda minutes: minutes,
    "unit column": lambda minutes: minutes,
    "suffix": lambda minutes: f"{minutes} min",
    "clock": lambda minutes: f"{minutes // 60}:{minutes % 60:02}",
    "words": lambda minutes: f"{minutes // 60}h {minutes % 60}m",
    "cell": lambda minutes: timedelta(minutes=minutes),
    "full width": lambda minutes: "".join(chr(ord(digit) + 0xFEE0) for digit in str(minutes)) + " min",
}
DATES = {
    "hours": lambda date: (date - START) / timedelta(hours=1),
    "cell": lambda date: date,
    "digits": lambda date: int(f"{date:%Y%m%d%H%M}"),
    "serial": lambda date: (date - datetime(1899, 12, 30)) / timedelta(days=1),
    "named": lambda date: f"{date:%a, %d %b %Y %I:%M %p}",
    "header": lambda date: f"{date:%m/%d/%Y %H:%M}",
    "two columns": lambda date: f"{date:%Y-%m-%d}",
}
RANDOM = st.randoms(use_true_random=True)


def saved(random, **sheets):
    """As a workbook, or as a folder of text files from one of several countries."""
    if random.random() < 0.25:
        book, buffer = openpyxl.Workbook(), io.BytesIO()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append([None if cell == "" else cell for cell in row])
        book.save(buffer)
        return Source("plan.xlsx", {"plan.xlsx": buffer.getvalue()})
    delimiter, files = random.choice(",;\t"), {}
    mark = "," if delimiter == ";" else "."
    for title, rows in sheets.items():
        text, width = io.StringIO(), max(map(len, rows))
        for row in rows:
            cells = [repr(cell).replace(".", mark) if isinstance(cell, float) else cell for cell in row]
            csv.writer(text, delimiter=delimiter).writerow(cells + [""] * (width - len(cells)))
        files[f"{title}.csv"] = text.getvalue().encode(random.choice(["utf-8", "utf-8-sig", "utf-16"]))
    return Source("plan", files, folder=True)


def surrounded(random, rows):
    """With a title, a margin and a note, as may be."""
    if random.random() < 0.4:
        rows = [["Plan for week 10"], *[[]] * random.randint(0, 1), *rows]
    if random.random() < 0.4:
        rows = [*rows, [], ["Checked by the planning office"]]
    margin = [""] * random.randint(0, 2)
    return [margin + row if row else row for row in rows]


def transposed(rows):
    width = max(map(len, rows))
    return [list(line) for line in zip(*(row + [""] * (width - len(row)) for row in rows))]


def load(source):
    return File(start="2026-03-02", time_unit="hours").load(source)


@settings(max_examples=250)
@given(RANDOM)
def test_a_jobs_table(random):
    count, pattern = random.randint(2, 6), random.choice(NAMES)
    names = [pattern.format(j + 1) for j in range(count)]
    minutes, dues = ([step * random.randint(1, 130) for _ in names] for step in (15, 6))
    weights = [random.randint(1, 9) for _ in names]
    duration, date = random.choice(list(DURATIONS)), random.choice(list(DATES))
    header = list(random.choice(HEADERS))
    header[1] += random.choice([" (min)", " [dk]", " in Minuten"]) if duration == "header" else ""
    header[2] += " (mm/dd/yyyy)" if date == "header" else ""
    moments = [START + timedelta(hours=due) for due in dues]
    groups = [
        [[header[0], *names]],
        [[header[1], *map(DURATIONS[duration], minutes)]],
        [[header[2], *map(DATES[date], moments)]],
        [[header[3], *weights]],
    ]
    if duration == "unit column":
        groups[1].append(["Unit", *["MIN"] * count])
    if date == "two columns":
        groups[2].append(["Uhrzeit", *(f"{moment:%H:%M}" for moment in moments)])
    if random.random() < 0.3:
        groups.append([["Remark", *(random.choice(["", "rush", "see e-mail"]) for _ in names)]])
    columns = [
        column for group in [groups[0], *random.sample(groups[1:], len(groups) - 1)] for column in group
    ]
    rows = transposed(columns)
    if duration == "units row":
        rows.insert(1, ["min" if name == header[1] else "" for name in rows[0]])
    if random.random() < 0.4:
        label, value = random.choice([("Total", sum(weights)), ("Mittelwert", sum(weights) / count)])
        rows.append([label, *(value if name == header[3] else "" for name in rows[0][1:])])
    shape = random.choice(["plain", "sideways", "workings below", "workings beside"])
    if shape == "sideways":
        rows = transposed(rows)
    elif shape == "workings below":
        rows += [[], ["Sequence", "Start", "End"], *([name, 0, 5] for name in names)]
    elif shape == "workings beside":
        beside = [["", "Job", "Completion"], *(["", name, 7] for name in reversed(names))]
        rows = [row + (beside[k] if k < len(beside) else []) for k, row in enumerate(rows)]
    clean = Model(np.array(minutes) / 60, dues, weights, jobs=names)
    assert load(saved(random, jobs=surrounded(random, rows))).mode.fingerprint == clean.fingerprint


@settings(max_examples=150)
@given(RANDOM)
def test_a_table_of_setups(random):
    count, by_family = random.randint(2, 5), random.random() < 0.5
    labels = [random.choice(NAMES[:3]).format(k + 1) for k in range(count)]
    minutes = {(a, b): 15 * random.randint(1, 20) * (a != b) for a in ["start", *labels] for b in labels}
    jobs = (
        [[f"X{j}", 1, labels[j % count]] for j in range(count + 2)]
        if by_family
        else [[x, 1, "-"] for x in labels]
    )
    form = random.choice(["hours", "header", "suffix", "clock", "cell"])
    unit, written = " (min)" if form == "header" else "", DURATIONS[form]
    befores, afters = random.sample(["start", *labels], count + 1), random.sample(labels, count)
    shape = random.choice(["list", "matrix", "turned"])
    if shape == "list":
        rows = [
            ["From", "To", f"Changeover{unit}"],
            *([a, b, written(minutes[a, b])] for a in befores for b in afters),
        ]
    else:
        rows = [[f"from\\to{unit}" if shape == "matrix" else f"to\\from{unit}", *afters]]
        rows += [[a, *("" if a == b else written(minutes[a, b]) for b in afters)] for a in befores]
        rows = transposed(rows) if shape == "turned" else rows
        rows += random.choice([[], [["Average", *[1] * count]]])
    model = load(saved(random, jobs=[["job", "p", "colour"], *jobs], setups=surrounded(random, rows))).mode
    own = [job[2] if by_family else job[0] for job in jobs]
    for i, before in enumerate(["start", *own], start=-1):
        assert [model.setup_between(0, i, j) for j in range(len(own))] == [
            minutes[before, b] / 60 for b in own
        ]


@settings(max_examples=150)
@given(RANDOM)
def test_a_matrix_of_judgments(random):
    count = random.randint(2, 5)
    labels = random.sample(["Price", "Quality", "Weight", "Risk", "Volume", "Priority"], count)
    words = {
        1: "Equal",
        3: "Moderate",
        5: "strong importance",
        7: "Very strongly more important",
        9: "Extreme",
    }
    values = np.ones((count, count))
    for i, j in zip(*np.triu_indices(count, 1)):
        values[i, j] = random.choice(list(words)) ** random.choice([1, -1])
        values[j, i] = 1 / values[i, j]
    form, is_full = random.choice(["fractions", "rounded", "words", "columns"]), random.random() < 0.5

    def written(value):
        strength, inverse = round(max(value, 1 / value)), "1/" * bool(value < 1)
        if form in ("rounded", "columns"):
            return [round(float(value), 2)] * (3 if form == "columns" else 1)
        return [inverse + (words[strength] if form == "words" else str(strength))]

    span = len(written(1))
    rows = [["", *(cell for label in labels for cell in [label, "", ""][:span])]]
    rows += [["", *"lmu" * count]] if form == "columns" else []
    for i, label in enumerate(labels):
        cells = [written(values[i, j]) if is_full or j >= i else [""] * span for j in range(count)]
        rows.append([label, *(part for cell in cells for part in cell)])
    if random.random() < 0.4:
        shares = [k / sum(range(2, count + 2)) for k in range(2, count + 2)]
        rows[0].append(random.choice(["Eigenvector", "Ergebnis", "w"]))
        for row, share in zip(rows[-count:], shares):
            row.append(round(share, 4))
    if random.random() < 0.4:
        rows += [
            [],
            ["Normalised"],
            ["", *labels],
            *([label, *[0.31] * count] for label in labels),
            ["CR", 0.01],
        ]
    instance = load(saved(random, jobs=[["p"], [1]], judgments=surrounded(random, rows)))
    judgments = read_judgments([side_tables(instance)["judgments"]])
    assert judgments.labels == tuple(labels)
    np.testing.assert_allclose(judgments.values[..., 1], values)
