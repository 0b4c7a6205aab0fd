"""What MLflow accepts as a name, a value and a batch, and how its refusals differ from its outages."""

import hashlib
import json
import re
import sqlite3
from collections import Counter
from collections.abc import Iterable, Mapping

from schedlab.tracking.connection import causes

MAX_NAME, MAX_TEXT = 240, 5000
MAX_BATCH_BYTES = 500_000
"""A server takes a million at a time. The client splits a batch by its number of entries alone."""
OUTAGE_CODES = ("TEMPORARILY_UNAVAILABLE", "REQUEST_LIMIT_EXCEEDED", "UNAUTHENTICATED", "PERMISSION_DENIED")
OUTAGE_STATUSES = ("401", "403", "404", "408", "429", "502", "503", "504")
"""HTTP statuses. 500 is not among them: the server is up, and only this request failed."""


def safe_name(name: str) -> str:
    return re.sub(r"[^\w.-]|\.(?=\.)|^\.", "_", name)[:MAX_NAME] or "_"


def safe_names(names: Iterable[str]) -> dict[str, str]:
    """A different safe name for each. Where two would be one, those that had to change end in a digest."""
    safe = {name: safe_name(name) for name in names}
    uses = Counter(safe.values())
    for name, changed in safe.items():
        if uses[changed] > 1 and changed != name:
            safe[name] = f"{changed}-{_short_digest(name)}"
    return safe


def safe_text(text: str) -> str:
    """Text that is cut short ends in a digest, so that different values stay different."""
    clean = str(text).encode(errors="replace").decode().replace("\0", "?")
    return clean if len(clean) <= MAX_TEXT else f"{clean[: MAX_TEXT - 9]}…{_short_digest(clean)}"


def param_batches(params: Mapping[str, str]) -> list[dict[str, str]]:
    """The parameters with safe names and values, in one or more batches that a server accepts."""
    batches: list[dict[str, str]] = [{}]
    size = 0
    for name, safe in safe_names(params).items():
        text = safe_text(params[name])
        length = len(json.dumps([safe, text]))
        if size + length > MAX_BATCH_BYTES:
            batches.append({})
            size = 0
        batches[-1][safe] = text
        size += length
    return batches


def is_outage(error: BaseException) -> bool:
    """Whether the connection, the disk or the database failed, which says nothing about the record."""
    if status := re.search(r"(?:with error code|too many) (\d{3})\b", str(error)):
        return status[1] in OUTAGE_STATUSES
    return any(
        isinstance(each, OSError | sqlite3.OperationalError) or vars(each).get("error_code") in OUTAGE_CODES
        for each in causes(error)
    )


def _short_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:8]
