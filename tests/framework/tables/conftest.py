import pytest

from schedlab.tables.source import Source
from schedlab_plugins.data.file import File


@pytest.fixture(scope="session")
def tables():
    """Reads tables that are given as text, with " | " between their rows."""

    def read(settings=None, **texts):
        files = {f"{name}.csv": text.replace(" | ", "\n").encode() for name, text in texts.items()}
        return File(**settings or {}).load(Source("plan", files, folder=True))

    return read
