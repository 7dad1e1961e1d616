"""What every picture shares: its look, its heading, and text that is measured to fit."""

import textwrap
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.textpath import TextToPath
from matplotlib.ticker import FuncFormatter, MaxNLocator

from cpmopt.reports.document import Document, number, visible

WIDTH, HEIGHT, MARGIN = 11.69, 8.27, 0.4  # A4 on its side, in inches
INK, BLUE, RED, GREY, PALE = "#1f2933", "#2f6690", "#c0392b", "#8a939b", "#eef0f2"
GRID = "#dde1e4"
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
    while text and inches(text + "…", size) > room:
        text = text[:-1]
    return text.rstrip() + "…"


Corners = list[tuple[float, float]]  # of a line or a shape, each as x and y


class Box(NamedTuple):
    """A part of a sheet, in inches. `top` counts from the heading's foot."""

    left: float
    top: float
    width: float
    height: float


class Sheet:
    """A figure with a heading above `body` inches. Positions count from the top left corner."""

    _LINE = 0.19  # the height of a line of the lead
    _LONGEST_LINE, _CHARACTERS_AN_INCH = 11, 13

    def __init__(
        self, document: Document, body: float, width: float = WIDTH, note: str = ""
    ) -> None:
        room = width - 2 * MARGIN
        words = visible(f"{document.lead or _first_facts(document)} {note}".strip())
        characters = int(min(room, self._LONGEST_LINE) * self._CHARACTERS_AN_INCH)
        lines = textwrap.wrap(words, characters, max_lines=4)

        below_title = MARGIN + 0.42 if document.title else 0.15
        self.top = below_title + self._LINE * len(lines)
        self.width = width
        self.height = self.top + body + MARGIN
        self.figure = Figure(figsize=(self.width, self.height))

        title = clipped(document.title, room / BOLD_WIDTH, 13)
        self.text(MARGIN, MARGIN + 0.05, title, size=13, weight="bold")
        for at, line in enumerate(lines):
            y = below_title - 0.08 + self._LINE * at
            self.text(MARGIN, y, clipped(line, room, 9.5), size=9.5)

    def text(self, x: float, y: float, text: str, **options: Any) -> None:
        self.figure.text(x / self.width, 1 - y / self.height, text, va="center", **options)

    def axes(self, box: Box) -> Any:
        """Add axes that fill a box."""
        left = box.left / self.width
        bottom = 1 - (self.top + box.top + box.height) / self.height
        width = box.width / self.width
        height = box.height / self.height
        return self.figure.add_axes((left, bottom, width, height))

    def legend(self, handles: list[Any]) -> None:
        """Add a legend along the sheet's foot."""
        corner = (MARGIN - 0.1) / self.width, 0.12 / self.height
        self.figure.legend(
            handles=handles, loc="lower left", bbox_to_anchor=corner, ncols=8, fontsize=8
        )


def _first_facts(document: Document) -> str:
    """A sentence of the document's first facts, if they are short."""
    facts = [f"{label.lower()} {text}" for label, text in document.facts[:3] if len(text) < 60]
    if not facts:
        return ""
    sentence = ", ".join(facts)
    return f"{sentence[0].upper()}{sentence[1:]}."


def add_panel(sheet: Sheet, box: Box, title: str, values: Sequence[float]) -> Any:
    """Add axes with a grid, which fit into a box with their title and the numbers of `values`."""
    room = tick_room(max(map(abs, values)))
    axes = sheet.axes(Box(box.left + room, box.top + 0.3, box.width - room, box.height - 0.3))
    set_title(axes, title)
    axes.grid()
    plain_ticks(axes.xaxis, int(box.width / 0.9))
    plain_ticks(axes.yaxis, int(box.height / 0.6))
    return axes


def set_title(axes: Any, title: str) -> None:
    axes.set_title(title, loc="left", fontsize=10, fontweight="bold")


def dot_key(label: str, colour: str, **look: Any) -> Line2D:
    """A dot for a legend."""
    return Line2D([], [], marker="o", linestyle="", color=colour, label=label, **look)


def plain_ticks(axis: Any, most: int = 6) -> None:
    """Have an axis write its numbers out, and never as an offset or a power of ten."""
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(round(value, 6))))


def tick_room(largest: float) -> float:
    """The inches that a vertical axis needs for its numbers."""
    return inches(number(-round(largest)) + ".0", 9) + 0.15
