"""Where compiled kernels are kept."""

import hashlib
import os
import re
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba
from platformdirs import user_cache_path

_KERNELS = Path(__file__).parent
_HOLDS_KERNELS = re.compile(rb"^from schedlab\.kernels\.(jit|bundle) import", re.MULTILINE)


@cache
def cache_folder(module: str) -> Path:
    """A folder named after the source of every kernel that a module's kernels might call.

    Numba itself only notices a change to the file of the kernel that it caches.
    """
    package = module.partition(".")[0]
    root, own = (Path(str(sys.modules[name].__file__)).parent for name in (package, module))
    digest = hashlib.sha256(f"{numba.__version__} {sys.version} {own}".encode())
    for folder in sorted(_folders_used(own, root, package) | {_KERNELS}):
        for source in _sources(folder):
            digest.update(source)
    places = [root / "__pycache__", user_cache_path("schedlab")]
    for place in [Path(numba.config.CACHE_DIR)] if numba.config.CACHE_DIR else places:
        folder = place / f"kernels-{digest.hexdigest()[:16]}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return Path(tempfile.mkdtemp(prefix="schedlab-kernels-"))


@cache
def _sources(folder: Path) -> list[bytes]:
    """The files that hold kernels or their records."""
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    return [source for source in sources if folder == _KERNELS or _HOLDS_KERNELS.search(source)]


def _folders_used(start: Path, root: Path, package: str) -> set[Path]:
    """A folder, and the others of its package that it imports from, directly or not."""
    imports = re.compile(rb"^from %b\.([\w.]+) import" % package.encode(), re.MULTILINE)
    found, waiting = set(), {start}
    while waiting:
        found.add(folder := waiting.pop())
        for name in imports.findall(b"\n".join(_sources(folder))) if folder != _KERNELS else ():
            path = root.joinpath(*name.decode().split("."))
            waiting |= {path if path.is_dir() else path.parent} - found
    return found
