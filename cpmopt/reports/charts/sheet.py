"""A picture's sheet: its paper, its heading, and the notes and title block along its foot."""

import textwrap
from collections.abc import Iterator
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from cpmopt.reports.charts.canvas import (
    BOLD_WIDTH,
    INK,
    MARGIN,
    SLATE,
    WIDTH,
    Box,
    clipped,
    inches,
    plain_ticks,
    set_title,
    tick_room,
)
from cpmopt.reports.document import Document, visible


class Size(NamedTuple):
    width: float
    height: float


# In inches. Paper lies on its side.
PAPER_SIZES = {
    "A4": Size(297 / 25.4, 210 / 25.4),
    "A3": Size(420 / 25.4, 297 / 25.4),
    "Letter": Size(11, 8.5),
}
LEAD_LINE, NOTE_LINE, BLOCK_HEIGHT, BELOW_BLOCK = 0.19, 0.13, 0.36, 0.3
LEAD_SIZE, NOTE_SIZE, BLOCK_SIZE = 9.5, 7, 8.5  # points
LEAD_CHARACTERS, NOTE_CHARACTERS = 13, 17  # an inch
MOST_LEAD_LINES = 4
PRINTED_NOTE_LINES, MOST_NOTE_LINES = 3, 40


class Printed(Document):
    """A document for real pages. The sheets of any other are only as tall as they need to be."""


class Frame:
    """What stands round a sheet's body, and the room that this leaves on a page."""

    def __init__(self, document: Document, note: str = "") -> None:
        self.paper = PAPER_SIZES[document.paper]
        self.across = self.paper.width - 2 * MARGIN
        self.lead = self._lead(document, note)
        self.notes = _foot_notes(document)

        self.below_title = MARGIN + 0.42 if document.title else 0.15
        self.top = self.below_title + LEAD_LINE * len(self.lead)
        self.foot = 0.0
        if document.title:
            self.foot = BELOW_BLOCK + BLOCK_HEIGHT + NOTE_LINE * len(self.notes)
        self.room = self.paper.height - self.top - MARGIN - self.foot

    def _lead(self, document: Document, note: str) -> list[str]:
        characters = int(self.across * LEAD_CHARACTERS)
        lead = visible(document.lead or _first_facts(document))
        lines = textwrap.wrap(lead, characters, max_lines=MOST_LEAD_LINES - 1)
        return lines + textwrap.wrap(visible(note), characters, max_lines=2)


class Sheet:
    """A figure with a heading above `body` inches. Positions count from the top left corner."""

    def __init__(self, document: Document, body: float, note: str = "", page: str = "") -> None:
        self.frame = frame = Frame(document, note)
        self.top = frame.top
        self.width = frame.paper.width
        self.height = frame.top + body + MARGIN + frame.foot
        self._wider = self._taller = self.width / WIDTH
        if isinstance(document, Printed):
            self.height = frame.paper.height
            self._taller = min(max(1, self._wider), frame.room / body) if body else 1
            page = page or "1 of 1"
        else:
            self._taller = 1
        self.figure = Figure(figsize=(self.width, self.height))

        self._write_heading(document.title)
        if document.title:
            self._write_notes()
            self._draw_block([*document.block.entries(), *([("Page", page)] if page else [])])

    def text(self, x: float, y: float, text: str, **options: Any) -> None:
        self.figure.text(x / self.width, 1 - y / self.height, text, va="center", **options)

    def axes(self, box: Box) -> Any:
        """Add axes that fill a box. It is measured for A4, and is stretched to fit the paper."""
        left = box.left * self._wider / self.width
        bottom = 1 - (self.top + (box.top + box.height) * self._taller) / self.height
        width = box.width * self._wider / self.width
        height = box.height * self._taller / self.height
        return self.figure.add_axes((left, bottom, width, height))

    def drawing_board(self) -> Any:
        """Add bare axes whose units are inches, across from the edge and down from the heading."""
        axes = self.figure.add_axes((0, 0, 1, 1))
        axes.set(xlim=(0, self.width), ylim=(self.height - self.top, -self.top))
        axes.axis("off")
        return axes

    def legend(self, handles: list[Any], size: float = 8) -> None:
        """Add a legend of one line beneath the body."""
        corner = (MARGIN - 0.1) / self.width, (self.frame.foot + 0.05) / self.height
        self.figure.legend(
            handles=handles,
            loc="lower left",
            bbox_to_anchor=corner,
            ncols=max(1, len(handles)),
            fontsize=size,
            columnspacing=1.3,
            handletextpad=0.5,
        )

    def _write_heading(self, title: str) -> None:
        frame = self.frame
        title = clipped(title, frame.across / BOLD_WIDTH, 13)
        self.text(MARGIN, MARGIN + 0.05, title, size=13, weight="bold")
        for at, line in enumerate(frame.lead):
            y = frame.below_title - 0.08 + LEAD_LINE * at
            self.text(MARGIN, y, clipped(line, frame.across, LEAD_SIZE), size=LEAD_SIZE)

    def _write_notes(self) -> None:
        for at, line in enumerate(self.frame.notes):
            y = self.height - self.frame.foot + NOTE_LINE * at + 0.02
            self.text(MARGIN, y, clipped(line, self.frame.across, NOTE_SIZE), size=NOTE_SIZE)

    def _draw_block(self, entries: list[tuple[str, str]]) -> None:
        """Draw a row of cells. The first takes the width that the others leave."""
        across = self.frame.across
        widest = across / max(1, len(entries)) * 1.25
        widths = [min(widest, max(0.8, inches(text, BLOCK_SIZE) + 0.25)) for _, text in entries]
        left, top = MARGIN, self.height - BELOW_BLOCK - BLOCK_HEIGHT

        for at, (label, text) in enumerate(entries):
            width = widths[at] if at else across - sum(widths[1:])
            cell = Rectangle((left, BELOW_BLOCK), width, BLOCK_HEIGHT, fill=False, edgecolor=INK)
            cell.set(linewidth=0.6, transform=self.figure.dpi_scale_trans)
            self.figure.add_artist(cell)
            self.text(left + 0.06, top + 0.09, label, size=6, color=SLATE)
            text = clipped(text, width - 0.12, BLOCK_SIZE)
            self.text(left + 0.06, top + 0.245, text, size=BLOCK_SIZE)
            left += width


def _first_facts(document: Document) -> str:
    """A sentence of the document's first facts, if they are short."""
    facts = [f"{label.lower()} {text}" for label, text in document.facts[:3] if len(text) < 60]
    if not facts:
        return ""
    sentence = ", ".join(facts)
    return f"{sentence[0].upper()}{sentence[1:]}."


def _note_lines(document: Document) -> list[str]:
    characters = int((PAPER_SIZES[document.paper].width - 2 * MARGIN) * NOTE_CHARACTERS)
    notes = (f"Note: {visible(note)}" for note in document.notes if document.title)
    return [line for note in notes for line in textwrap.wrap(note, characters)]


def _foot_notes(document: Document) -> list[str]:
    """The notes, or as many lines as there is room for and where to find them all."""
    lines = _note_lines(document)
    most, rest = MOST_NOTE_LINES, "There are more notes. A PDF has them all."
    if isinstance(document, Printed):
        most, rest = PRINTED_NOTE_LINES, "All the notes follow the last page."
    return lines if len(lines) <= most else [*lines[: most - 1], rest]


def note_pages(document: Printed) -> Iterator[Figure]:
    """Pages of the notes, if they are too long for the foot of a page."""
    lines = _note_lines(document)
    if len(lines) <= PRINTED_NOTE_LINES:
        return

    bare = Printed(document.title, block=document.block, paper=document.paper)
    size = int(Frame(bare).room / NOTE_LINE)
    for count, first in enumerate(range(0, len(lines), size), 1):
        sheet = Sheet(bare, 0, page=f"Notes {count}")
        for at, line in enumerate(lines[first : first + size]):
            sheet.text(MARGIN, sheet.top + NOTE_LINE * at, line, size=NOTE_SIZE)
        yield sheet.figure


def page_label(document: Document, count: int, pages: int) -> str:
    return f"{count} of {pages}" if isinstance(document, Printed) else ""


def add_panel(sheet: Sheet, box: Box, title: str, values: list[float]) -> Any:
    """Add axes with a grid, which fit into a box with their title and the numbers of `values`."""
    room = tick_room(max(map(abs, values)))
    axes = sheet.axes(Box(box.left + room, box.top + 0.3, box.width - room, box.height - 0.3))
    set_title(axes, title)
    axes.grid()
    plain_ticks(axes.xaxis, int(box.width / 0.9))
    plain_ticks(axes.yaxis, int(box.height / 0.6))
    return axes
