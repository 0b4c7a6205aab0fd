"""What all figures share: their style, and rendering as SVG or PNG."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from schedlab.report.sheet import shown

WIDTH = 10
BLUE, ORANGE, GREY, LIGHT = "#3b75af", "#d1603d", "#6b7280", "#d4d8de"
Drawings = dict[str, Callable[[], Figure]]
"""Functions that draw figures, by title."""
_STYLE: Any = {
    "text.parse_math": False,  # a job may be called $5
    "text.usetex": False,
    "svg.fonttype": "none",
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "figure.constrained_layout.use": True,
    "legend.frameon": False,
}


def canvas(height: float) -> tuple[Figure, Axes]:
    """A figure with one plot. The height is in inches."""
    figure = Figure((WIDTH, height))
    return figure, figure.add_subplot()


def colour(index: int) -> Any:
    return matplotlib.colormaps["tab10"](index % 10)


def label(text: Any, width: int = 40) -> str:
    """Wrapped, and cut after three lines."""
    return textwrap.fill(shown(text), width, max_lines=3, placeholder="…")


def render(draw: Callable[[], Figure], kind: str, name: str) -> bytes:
    """`kind` is "svg" or "png". `name` makes the SVG's ids unique among the figures of a page."""
    buffer = io.BytesIO()
    with _styled(name):
        draw().savefig(
            buffer,
            format=kind,
            dpi=150,
            metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")) if kind == "svg" else None,
        )
    return buffer.getvalue()


def inline_svg(draw: Callable[[], Figure], name: str) -> Markup:
    """For a page. matplotlib has escaped the text in it."""
    svg = render(draw, "svg", name).decode()
    return Markup(svg[svg.index("<svg") :])


@contextmanager
def _styled(name: str) -> Iterator[None]:
    with matplotlib.rc_context(_STYLE | {"svg.hashsalt": name}), warnings.catch_warnings(action="ignore"):
        yield
