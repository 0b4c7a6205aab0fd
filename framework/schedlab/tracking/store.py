"""Where the store is, and the plain files in it."""

import json
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from schedlab.errors import StoreError
from schedlab.extension.code import product_digest
from schedlab.tables.source import Source

EXPERIMENT = "schedlab"


@dataclass(frozen=True)
class Store:
    """`server` is a tracking URI that takes the place of the folder's own database."""

    folder: Path
    server: str | None = None

    @classmethod
    def current(cls, folder: str | os.PathLike[str] | None = None) -> "Store":
        """A given folder, or else the store that the environment names."""
        path = Path(os.path.expanduser(folder or os.environ.get("SCHEDLAB_RUNS") or "runs")).absolute()
        server = None if folder else os.environ.get("MLFLOW_TRACKING_URI") or None
        return cls(path, None if server == cls(path).uri else server)

    @property
    def database(self) -> Path:
        return self.folder / "mlflow.db"

    @property
    def artifacts(self) -> Path:
        return self.folder / "artifacts"

    @property
    def is_created(self) -> bool:
        """Whether the folder has a whole database."""
        return self.database.exists() and not (self.folder / "creating").exists()

    @property
    def uri(self) -> str:
        path = self.database.as_posix().replace("%", "%25").replace("?", "%3F")
        return self.server or f"sqlite:///{path}"

    def __str__(self) -> str:
        """Without a password, if the server's address holds one."""
        if self.server is None:
            return str(self.folder)
        scheme, marks, rest = self.server.partition("://")
        return scheme + marks + rest.rpartition("@")[2]

    @property
    def server_name(self) -> str | None:
        """The server's address without its password, as the journal records it."""
        return self.server and str(self)

    def run_folder(self, run_id: str) -> Path:
        return self.artifacts / run_id / "artifacts"

    def input_folder(self, digest: str) -> Path:
        return self.artifacts / "inputs" / digest

    def keep_input(self, source: Source) -> None:
        """Stores a copy of an input, once per content."""
        for name, content in source.files.items():
            if not (path := self.input_folder(source.digest) / name).exists():
                write_atomically(path, content)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StoreError(
            f"Can't write to {path}: {error.strerror or error}. Free some space or fix the permissions, "
            "or set SCHEDLAB_RUNS to another folder."
        ) from None


def write_atomically(path: Path, content: bytes) -> None:
    """A reader finds the old file or the whole new one, whenever the writer dies."""
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            with suppress(OSError):
                draft.unlink()


def as_json(value: Any) -> bytes:
    return json.dumps(value, allow_nan=False, indent=1).encode()


def append_json_line(path: Path, value: Any) -> None:
    """Several processes may append at once. The leading line break ends a line that a crash cut off."""
    with path.open("ab", buffering=0) as file:
        file.write(f"\n{json.dumps(value)}\n".encode())


def read_json_lines(path: Path, offset: int = 0) -> tuple[list[Any], int]:
    """The values from `offset` on, and the offset for the next read. Damaged lines are skipped."""
    values, content = [], b""
    with suppress(OSError), path.open("rb") as file:
        file.seek(offset)
        content = file.read()
    for line in content.splitlines():
        with suppress(ValueError):
            values.append(json.loads(line))
    return values, offset + content.rfind(b"\n") + 1


class PayoffFiles:
    """Payoff tables by model and by schedlab's code, shared by all the processes that use a store."""

    def __init__(self, store: Store) -> None:
        self.folder = store.folder / "payoff" / product_digest()

    def get(self, name: str, /) -> Any:
        try:
            return json.loads((self.folder / name).read_bytes())
        except (OSError, ValueError):
            return None

    def __setitem__(self, name: str, rows: Any, /) -> None:
        write_atomically(self.folder / name, as_json(rows))
