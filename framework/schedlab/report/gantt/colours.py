"""The colours of a Gantt chart."""

import re
from colorsys import hsv_to_rgb, rgb_to_hsv

from matplotlib.colors import CSS4_COLORS, to_hex, to_rgb

from schedlab.report.drawing import BLUE, ORANGE
from schedlab.solving.result import Result

LATE, SETUP, BREAK, DOWNTIME = "#d92d20", "#98a2b3", "#e4e7ec", "#b54708"
_PALETTE = (
    "#3b75af #e9a23b #4c9f70 #8e6bbf #45b3c2 #a9745b #e48cb5 #9aa832 #2b4a7a #f2d05b "
    "#9cc3e6 #20705a #c7b2e5 #a5d8a7 #7a3f6b #f5c49c #5c6bd6 #6b5b24 #b7e4e0 #c2569a"
)


def colours_of(*results: Result) -> dict[str, str]:
    """By family. Families that are named after colours, as in a dye house, get those."""
    jobs = (job for result in results for job in result.jobs.values())
    details = (each for job in jobs for each in job.get("operations", {"": job}).values())
    families = sorted({each["family"] for each in details if each.get("family")}, key=_natural_sort_key)
    if not families:
        return {"on time": BLUE, "late": ORANGE}
    palette = _PALETTE.split()
    for red, green, blue in map(to_rgb, palette[::-1]):  # the same again, darker
        palette.append(to_hex((0.55 * red, 0.55 * green, 0.55 * blue)))
    return {
        family: _named_colour(family) or palette[number % len(palette)]
        for number, family in enumerate(families)
    }


def text_colour_on(colour: str) -> str:
    red, green, blue = to_rgb(colour)
    return "#101828" if 0.3 * red + 0.59 * green + 0.11 * blue > 0.58 else "#ffffff"


def _natural_sort_key(name: str) -> str:
    """Sorts F2 before F10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), name)


def _named_colour(name: str) -> str | None:
    """The CSS colour of that name, if any. It is softened, so that the marks of lateness stand out."""
    if (colour := CSS4_COLORS.get(name.lower().replace(" ", ""))) is None:
        return None
    hue, saturation, brightness = rgb_to_hsv(*to_rgb(colour))
    return to_hex(hsv_to_rgb(hue, 0.68 * saturation, 0.2 + brightness * (0.78 - 0.1 * saturation)))
