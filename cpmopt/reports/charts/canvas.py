"""What every picture shares: its look, and text that is measured to fit."""

from bisect import bisect
from functools import cache, lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

from matplotlib import font_manager
from matplotlib.lines import Line2D
from matplotlib.textpath import TextToPath
from matplotlib.ticker import FuncFormatter, MaxNLocator

from cpmopt.reports.document import Document, number, visible

WIDTH, MARGIN = 11.69, 0.4  # A4 on its side, in inches
INK, BLUE, RED, GREY, PALE = "#1f2933", "#2f6690", "#a82a1c", "#8a939b", "#eef0f2"
GRID, SLATE, LIGHT_BLUE = "#dde1e4", "#4d5862", "#c3dcef"
BOLD_WIDTH = 1.15  # of bold text, against regular
LONGEST_TEXT = 300  # characters; no more are measured
# Matplotlib's own DejaVu has Latin, Greek and Cyrillic. These may be installed for other scripts.
FALLBACKS = (
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "Yu Gothic",
    "Hiragino Sans",
    "Arial Unicode MS",
)


@cache
def style() -> dict[Any, Any]:
    """Matplotlib's settings for every picture."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return {
        "font.family": ["DejaVu Sans", *(f for f in FALLBACKS if f in installed), "sans-serif"],
        "font.size": 9,
        "text.color": INK,
        "text.parse_math": False,  # a name such as $\frac$ is text
        "text.usetex": False,
        "axes.edgecolor": GREY,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "grid.color": GRID,
        "grid.linewidth": 0.6,
        "legend.frameon": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "cpmopt",
        "pdf.fonttype": 42,
    }


_RULER = TextToPath()
_FIRST_CJK = 0x2E80
_POINTS_AN_INCH = 72
_ALLOWANCE = 1.04  # a viewer's font may be a little wider


@lru_cache(maxsize=4096)
def _advance(character: str) -> float:
    """A character's width in ems. One that the font lacks is a full em, as a viewer's may be."""
    if ord(character) >= _FIRST_CJK:
        return 1
    font = font_manager.FontProperties(size=100)

    def width(text: str) -> float:
        return float(_RULER.get_text_width_height_descent(text, font, ismath=False)[0])

    # Between bars, a space has a width too.
    return (width(f"|{character}|") - width("||")) / 100


def inches(text: str, size: float) -> float:
    """The width of text at a size in points."""
    return _ALLOWANCE * sum(map(_advance, text)) * size / _POINTS_AN_INCH


def clipped(text: str, room: float, size: float) -> str:
    """Text made visible, and cut to a width in inches."""
    text = visible(text[:LONGEST_TEXT])
    if inches(text, size) <= room:
        return text
    widths = list(accumulate(inches(character, size) for character in text))
    return text[: bisect(widths, room - inches("…", size))].rstrip() + "…"


Corners = list[tuple[float, float]]  # of a line or a shape, each as x and y


class Box(NamedTuple):
    """A part of a sheet, in inches. `top` counts from the heading's foot."""

    left: float
    top: float
    width: float
    height: float


def rectangle(left: float, right: float, top: float, bottom: float) -> Corners:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def in_currency(title: str, document: Document) -> str:
    """The title of an axis of money."""
    currency = document.block.currency
    return f"{title} ({clipped(currency, 1, 10)})" if currency else title


def set_title(axes: Any, title: str) -> None:
    axes.set_title(title, loc="left", fontsize=10, fontweight="bold")


def dot_key(label: str, colour: str, **look: Any) -> Line2D:
    """A dot for a legend."""
    look = {"marker": "o", **look}
    return Line2D([], [], linestyle="", color=colour, label=label, **look)


def plain_ticks(axis: Any, most: int = 6) -> None:
    """Have an axis write its numbers out, and never as an offset or a power of ten."""
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(round(value, 6))))


def tick_room(largest: float) -> float:
    """The inches that a vertical axis needs for its numbers."""
    return inches(number(-round(largest)) + ".0", 9) + 0.15
