"""The Gantt chart for screens. It zooms and shows details by CSS alone, so a report needs no script."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import median

from markupsafe import Markup

from schedlab.errors import listing
from schedlab.model.calendar import Period
from schedlab.report.gantt.colours import BREAK, DOWNTIME, LATE, SETUP
from schedlab.report.gantt.scale import Scale
from schedlab.report.gantt.ticks import ticks_on
from schedlab.report.gantt.timeline import Bar, Stretch, Timeline
from schedlab.report.html import template

ZOOMS = (1, 2, 4, 8, 16, 32, 64, 128)
"""`gantt.css` has a rule for each."""
TICKS_PER_SCREEN = 11
MAX_LIT_ROUTES = 2000
"""Each needs a rule of its own, and with more the browser gets slow."""
UPRIGHT_NAMES, LEVEL_NAMES = 80, 20
"""So many typical jobs fit across the screen with their names. Those stand upright only in tall rows."""
TALL_ROWS = 12
JOBS_PER_SCREEN = 6
"""Zooming in ends when about so many typical jobs fill the screen."""


def gantt_html(
    timeline: Timeline, is_narrow: bool = False, folded: Sequence[Period] = (), is_printed: bool = False
) -> Markup:
    """The page must include `gantt.css`. `is_narrow` is for a chart of about half the page's width."""
    scale = Scale(timeline.first, timeline.last, folded)

    def place(begin: float, end: float, within: Bar | None = None) -> str:
        first, last = (scale.share(within.start), scale.share(within.end)) if within else (0.0, 1.0)
        left, right = (100 * (scale.share(time) - first) / (last - first or 1.0) for time in (begin, end))
        return f"left:{left:.4f}%;width:{right - left:.4f}%"

    def by_row(stretches: list[Stretch]) -> dict[int, list[str]]:
        places = defaultdict(list)
        for row, begin, end in stretches:
            places[row].append(place(begin, end))
        return places

    typical = median([scale.share(bar.end) - scale.share(bar.start) for bar in timeline.bars] or [1.0])
    zooms = [1] if is_printed else [x for x in ZOOMS if x <= 4 or x * typical * JOBS_PER_SCREEN <= 1]
    bars = defaultdict(list)
    for bar in timeline.bars:
        bars[bar.row].append(bar)
    marks = TICKS_PER_SCREEN // 2 if is_narrow else TICKS_PER_SCREEN - 2 * is_printed
    has_tall_rows = len(timeline.rows) <= TALL_ROWS
    names = UPRIGHT_NAMES if has_tall_rows or timeline.row_per_job else LEVEL_NAMES
    return Markup(
        template("gantt.html").render(
            timeline=timeline,
            bars=bars,
            breaks=by_row(timeline.breaks),
            downtime=by_row(timeline.downtime),
            scales={zoom: ticks_on(scale, timeline.axis, marks * zoom) for zoom in zooms},
            legible_zoom=next((zoom for zoom in zooms if zoom * typical * names >= 1), zooms[-1]),
            place=place,
            routes={} if is_printed else _routes(timeline),
            rejected=listing(timeline.rejected, 40),
            is_printed=is_printed,
            palette=f"--late:{LATE};--setup:{SETUP};--break:{BREAK};--downtime:{DOWNTIME}",
        )
    )


def _routes(timeline: Timeline) -> dict[str, int]:
    """A number for each job with several bars, by which they light up together. The late ones come first."""
    bars = [*timeline.bars, *(bar for _, own in timeline.lanes for bar in own)]
    counts = Counter(bar.job for bar in sorted(bars, key=lambda bar: not bar.late))
    return {
        job: number for number, job in enumerate([job for job in counts if counts[job] > 1][:MAX_LIT_ROUTES])
    }
