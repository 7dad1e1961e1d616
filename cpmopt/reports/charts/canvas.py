"""What every picture shares: its look, its heading, and text that is measured to fit."""

import textwrap
from functools import cache, lru_cache
from typing import Any

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.textpath import TextToPath
from matplotlib.ticker import FuncFormatter, MaxNLocator

from cpmopt.reports.document import Document, number, visible

WIDTH, HEIGHT, MARGIN = 11.69, 8.27, 0.4  # A4 on its side, in inches
INK, BLUE, RED, GREY, PALE = "#1f2933", "#2f6690", "#c0392b", "#8a939b", "#eef0f2"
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
        "grid.color": "#dde1e4",
        "grid.linewidth": 0.6,
        "legend.frameon": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "cpmopt",
        "pdf.fonttype": 42,
    }


_RULER = TextToPath()


@lru_cache(maxsize=4096)
def _advance(character: str) -> float:
    """In ems. A glyph that the font lacks is taken to be a full em, as a viewer's may be."""
    if ord(character) > 0x2E7F:
        return 1
    font = font_manager.FontProperties(size=100)

    def width(text: str) -> float:
        return float(_RULER.get_text_width_height_descent(text, font, ismath=False)[0])

    return (width(f"|{character}|") - width("||")) / 100


def inches(text: str, size: float) -> float:
    return 1.04 * sum(map(_advance, text)) * size / 72


def clipped(text: str, room: float, size: float) -> str:
    """Text made visible, and cut to a width in inches."""
    text = visible(text[:300])
    if inches(text, size) <= room:
        return text
    while text and inches(text + "…", size) > room:
        text = text[:-1]
    return text.rstrip() + "…"


class Sheet:
    """A figure with a heading. Positions are inches from the top left corner."""

    def __init__(
        self, document: Document, body: float, width: float = WIDTH, note: str = ""
    ) -> None:
        room = width - 2 * MARGIN
        facts = ", ".join(f"{k.lower()} {text}" for k, text in document.facts[:3] if len(text) < 60)
        words = visible(
            f"{document.lead or (facts and facts[0].upper() + facts[1:] + '.')} {note}".strip()
        )
        lines = textwrap.wrap(words, int(min(room, 11) * 13), max_lines=4)
        below = MARGIN + 0.42 if document.title else 0.15
        self.top = below + 0.19 * len(lines)
        self.width, self.height = width, self.top + body + MARGIN
        self.figure = Figure(figsize=(self.width, self.height))
        self.text(
            MARGIN, MARGIN + 0.05, clipped(document.title, room / 1.15, 13), size=13, weight="bold"
        )
        for at, line in enumerate(lines):
            self.text(MARGIN, below - 0.08 + 0.19 * at, clipped(line, room, 9.5), size=9.5)

    def text(self, x: float, y: float, text: str, **options: Any) -> None:
        self.figure.text(x / self.width, 1 - y / self.height, text, va="center", **options)

    def axes(self, left: float, top: float, width: float, height: float) -> Any:
        """`top` counts from the heading's foot."""
        bottom = 1 - (self.top + top + height) / self.height
        return self.figure.add_axes(
            (left / self.width, bottom, width / self.width, height / self.height)
        )

    def legend(self, handles: list[Any]) -> None:
        corner = (MARGIN - 0.1) / self.width, 0.12 / self.height
        self.figure.legend(
            handles=handles, loc="lower left", bbox_to_anchor=corner, ncols=8, fontsize=8
        )


def plain_ticks(axis: Any, most: int = 6) -> None:
    """Numbers written out, and never as an offset or a power of ten."""
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(round(value, 6))))


def tick_room(largest: float) -> float:
    return inches(number(-round(largest)) + ".0", 9) + 0.15
