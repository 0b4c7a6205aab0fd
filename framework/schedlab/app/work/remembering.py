"""Reads an upload as the last one with the same headers was read: in the app, or by `inspect --save`."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from schedlab.app.work.book import Book, pointers_of, with_pointers
from schedlab.app.work.draft import PATH, Draft
from schedlab.app.work.lab import Lab
from schedlab.errors import InputError
from schedlab.sweeps.experiments import saved_readings
from schedlab.tables.recognising import Headers, find_header, headers_of
from schedlab.tracking.run_config import digest
from schedlab.tracking.store import as_json, write_atomically

KEPT = 50


def with_headers(draft: Draft) -> Draft:
    """Edits may add columns, which tomorrow's file won't have. So the headers are those before any."""
    if draft.path is None or (draft.edits and draft.headers):
        return draft
    return replace(draft, headers=headers_of(Book.of(draft).choice))


def remember(lab: Lab, draft: Draft) -> None:
    if main := _main_header(draft.headers):
        values = {key: each for key, each in draft.values.items() if key.startswith("data.") and key != PATH}
        content = {"label": draft.label, "headers": draft.headers, "values": values}
        write_atomically(lab.folder / "readings" / f"{digest(sorted(main))}.json", as_json(content))
        for path in sorted((lab.folder / "readings").glob("*.json"), key=lambda x: x.stat().st_mtime)[:-KEPT]:
            path.unlink(missing_ok=True)


def as_before(lab: Lab, draft: Draft) -> Draft:
    """A new upload with the settings of the latest data that had its headers, if any had."""
    for label, headers, values in _readings(lab):
        with suppress(InputError):
            encoded = draft.with_values("data.encoding", values.get("data.encoding", []))
            book = Book.of(encoded)
            if (main := _main_header(headers)) and find_header(book.sheets, main):
                revised = replace(draft, values={**draft.values, **values}, read_like=label if values else "")
                return _pointing_into(book, revised, headers)
    return draft


def _readings(lab: Lab) -> Iterator[tuple[str, Headers, dict[str, list[Any]]]]:
    """Each with a name for the user, its headers and its settings; the latest first."""
    saved = dict(saved_readings(lab.config_dir))
    paths = [*saved, *(lab.folder / "readings").glob("*.json")]
    for path in sorted(paths, key=lambda each: -each.stat().st_mtime):
        with suppress(OSError, ValueError, KeyError):
            if path in saved:
                data = lab.composer.single([f"experiment={path.stem}"])[0].config["data"]
                values = {
                    f"data.{k}": [x] for k, x in data.items() if x is not None and k not in ("name", "path")
                }
                yield f"experiment {path.stem}", saved[path], values
            else:
                content = json.loads(path.read_bytes())
                yield content["label"], content["headers"], content["values"]


def _pointing_into(book: Book, draft: Draft, headers: Headers) -> Draft:
    """Sheets are often named after their day, and titles may push a header down."""
    pointers = pointers_of(draft)
    for name, own in list(pointers.items()):
        # Two tables may have the same headers, as shifts and downtime often do.
        usual = own.get("sheet") or book.labels.get(name)
        sheets = dict(sorted(book.sheets.items(), key=lambda each: each[0] != usual))
        if place := find_header(sheets, headers[name]) if name in headers else None:
            own |= {"sheet": place[0]} if "sheet" in own or place[0] != book.labels.get(name) else {}
            own |= {"header_row": place[1]} if own.get("header_row") and place[1] else {}
        elif usual not in book.sheets and own.get("sheet", "") is not None:
            del pointers[name]
    return with_pointers(draft, pointers)


def _main_header(headers: Headers) -> list[str] | None:
    return headers.get("jobs") or headers.get("operations")
