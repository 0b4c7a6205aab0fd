"""The Gantt chart for screens. It zooms and shows details by CSS alone, so a report needs no script."""

from collections import Counter, defaultdict
from statistics import median

from markupsafe import Markup

from schedlab.errors import listing
from schedlab.report.gantt.timeline import BREAK, LATE, SETUP, Timeline, ticks
from schedlab.report.html import template

ZOOMS = (1, 2, 4, 8, 16, 32, 64, 128)
"""`gantt.css` has a rule for each."""
TICKS_PER_SCREEN = 11
MAX_LIT_ROUTES = 2000
"""Each needs a rule of its own, and with more the browser gets slow."""
JOBS_PER_SCREEN = 6
"""Zooming in ends when about so many typical jobs fill the screen."""


def gantt_html(timeline: Timeline, is_narrow: bool = False) -> Markup:
    """The page must include `gantt.css`. `is_narrow` is for a chart of about half the page's width."""
    span = timeline.last - timeline.first

    def place(begin: float, end: float, first: float = timeline.first, last: float = timeline.last) -> str:
        left, width = (100 * length / (last - first) for length in (begin - first, end - begin))
        return f"left:{left:.4f}%;width:{width:.4f}%"

    typical = median([bar.end - bar.start for bar in timeline.bars] or [span])
    zooms = [zoom for zoom in ZOOMS if zoom <= 4 or zoom * typical * JOBS_PER_SCREEN <= span]
    bars, breaks = defaultdict(list), defaultdict(list)
    for bar in timeline.bars:
        bars[bar.row].append(bar)
    for row, begin, end in timeline.breaks:
        breaks[row].append((begin, end))
    marks = TICKS_PER_SCREEN // 2 if is_narrow else TICKS_PER_SCREEN
    scales = {zoom: ticks(timeline.first, timeline.last, timeline.axis, marks * zoom) for zoom in zooms}
    return Markup(
        template("gantt.html").render(
            timeline=timeline,
            bars=bars,
            breaks=breaks,
            scales=scales,
            place=place,
            routes=_routes(timeline),
            rejected=listing(timeline.rejected, 40),
            palette=f"--late:{LATE};--setup:{SETUP};--break:{BREAK}",
        )
    )


def _routes(timeline: Timeline) -> dict[str, int]:
    """A number for each job with several bars, by which they light up together. The late ones come first."""
    bars = [*timeline.bars, *(bar for _, own in timeline.lanes for bar in own)]
    counts = Counter(bar.job for bar in sorted(bars, key=lambda bar: not bar.late))
    return {
        job: number for number, job in enumerate([job for job in counts if counts[job] > 1][:MAX_LIT_ROUTES])
    }
