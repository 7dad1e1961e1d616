"""A document as lines for a terminal or a pipe.

The layout is done here because rich's tables take about a millisecond a row.
"""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rich.cells import cell_len, set_cell_size

from cpmopt.reports.document import Document, Field, Listing, Screen, visible

GAP = 2
MARK = "* "
SCREEN_TEXT = 18  # the width that text is given before spare columns are left out
LEAST_TEXT = 10  # the width below which text is never cut
# A terminal shows a table of more than MOST_ROWS by its first HEAD_ROWS.
MOST_ROWS, HEAD_ROWS = 60, 40


def bold(text: str, screen: Screen) -> str:
    return f"\x1b[1m{text}\x1b[0m" if screen.colour else text


def red(text: str, screen: Screen) -> str:
    return f"\x1b[31m{text}\x1b[0m" if screen.colour else text


def fit(text: str, width: int, screen: Screen) -> str:
    """Text padded or cut to a width."""
    size = cell_len(text)
    if size <= width:
        return text + " " * (width - size)
    ellipsis = "…" if screen.unicode else "~"
    return set_cell_size(text, width - 1) + ellipsis


def wrap(text: str, width: int, first: str = "") -> list[str]:
    """Text made visible, in lines. The first begins with `first`, and the rest line up with it."""
    return textwrap.wrap(
        visible(text),
        width,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_on_hyphens=False,
        break_long_words=False,
    )


def rows_shown(count: int, screen: Screen) -> int:
    """How many rows of a table or a bar chart the screen gets."""
    return HEAD_ROWS if screen.shortens and count > MOST_ROWS else count


def rest_of_rows(count: int, screen: Screen) -> list[str]:
    """The lines that say how to get the rows that the screen does not, if there are any."""
    left_out = count - rows_shown(count, screen)
    if not left_out:
        return []
    advice = 'To get them all, add "| more" or "-o report.txt".'
    return wrap(f"... and {left_out:,} more rows. {advice}", screen.width)


def _opening(document: Document, screen: Screen) -> list[str]:
    """The title block, the lead and the facts."""
    lines = [bold(visible(document.title), screen)]
    for label, text in document.particulars():
        lines += wrap(text, screen.width, f"{label}: ")
    if document.lead:
        lines += ["", *(bold(line, screen) for line in wrap(document.lead, screen.width))]
    if document.facts:
        lines.append("")
        width = max(len(label) for label, _ in document.facts) + GAP
        for label, text in document.facts:
            lines += wrap(text, screen.width, visible(label).ljust(width))
    return lines


def render(document: Document, screen: Screen) -> str:
    lines = _opening(document, screen)
    for sketch in document.overview:
        lines += ["", *sketch(screen)]
    for listing in document.listings:
        for part in _parts(listing, screen.width):
            lines += ["", *_table(part, screen)]
    for sketch in document.sketches:
        lines += ["", *sketch(screen)]
    for label, text in document.remarks:
        lines += ["", *wrap(f"{label}: {text}", screen.width)]
    if document.notes and screen.shows_notes:
        lines.append("")
        for note in document.notes:
            lines += wrap(note, screen.width, "Note: ")
    return "\n".join(lines) + "\n"


def _parts(listing: Listing, room: int) -> Iterator[Listing]:
    """A listing with key columns, in parts that each repeat them and fit the room."""
    if not listing.keys:
        yield listing
        return

    keys = listing.fields[: listing.keys]
    widths = [max(map(cell_len, [each.title, *each.texts()])) + GAP for each in listing.fields]
    room -= sum(widths[: listing.keys])
    first = listing.keys
    while first < len(widths):
        end = first + 1
        while end < len(widths) and sum(widths[first : end + 1]) <= room:
            end += 1
        yield replace(listing, fields=[*keys, *listing.fields[first:end]])
        first = end


class _Column:
    """A field's texts, under a heading of two lines. The upper is used only to save width."""

    def __init__(self, field: Field) -> None:
        self.spare = field.spare
        self.is_numeric = field.numeric
        self.is_text = field.kind == "text"
        self.cells = field.texts()

        title = visible(field.title)
        self.upper, _, self.lower = title.rpartition(" ")
        self.width = max(map(cell_len, [self.upper, self.lower, *self.cells]))
        if len(field.title) <= self.width:
            self.upper = ""
            self.lower = title


def _table(listing: Listing, screen: Screen) -> Iterator[str]:
    margin = " " * len(MARK) if listing.marks else ""
    count = len(listing.fields[0].values)
    shown = rows_shown(count, screen)
    fields = [replace(each, values=each.values[:shown]) for each in listing.fields]
    columns = _fitted(fields, screen.width - len(margin), screen)
    yield bold(listing.title, screen)
    for line in _heading(columns, screen):
        yield margin + line

    for number, row in enumerate(zip(*(column.cells for column in columns), strict=True)):
        line = _line(row, columns, screen)
        yield red(MARK + line, screen) if listing.is_marked(number) else margin + line
    yield from rest_of_rows(count, screen)
    if any(listing.marks[:shown]):
        yield from wrap(listing.legend, screen.width, MARK)


def _heading(columns: list[_Column], screen: Screen) -> Iterator[str]:
    upper = [column.upper for column in columns]
    lower = [column.lower for column in columns]
    for titles in (upper, lower):
        if line := _line(titles, columns, screen):
            yield bold(line, screen)

    dash = "─" if screen.unicode else "-"
    yield _line([dash * column.width for column in columns], columns, screen)


def _line(texts: Sequence[str], columns: list[_Column], screen: Screen) -> str:
    cells = [
        text.rjust(column.width) if column.is_numeric else fit(text, column.width, screen)
        for text, column in zip(texts, columns, strict=True)
    ]
    return (" " * GAP).join(cells).rstrip()


def _fitted(fields: Sequence[Field], room: int, screen: Screen) -> list[_Column]:
    """The columns to show. Spare ones are left out first, and then a screen cuts text."""
    columns = list(map(_Column, fields))
    while _least_width(columns, SCREEN_TEXT) > room:
        spare = max(column.spare for column in columns)
        if not spare:
            break
        columns = [column for column in columns if column.spare != spare]

    if screen.clip:
        _narrow_text(columns, room)
    return columns


def _least_width(columns: list[_Column], text_width: int) -> int:
    """The table's width if its text were cut to `text_width`."""
    widths = (min(each.width, text_width) if each.is_text else each.width for each in columns)
    return sum(widths) + GAP * (len(columns) - 1)


def _narrow_text(columns: list[_Column], room: int) -> None:
    """Take a character at a time from the widest column of text, until the table fits."""
    excess = sum(column.width + GAP for column in columns) - GAP - room
    texts = [column for column in columns if column.is_text]
    if not texts:
        return
    for _ in range(excess):
        widest = max(texts, key=lambda column: column.width)
        if widest.width > LEAST_TEXT:
            widest.width -= 1
