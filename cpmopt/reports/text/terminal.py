"""A document as lines for a terminal or a pipe.

The layout is done here because rich's tables take about a millisecond a row.
"""

import textwrap
from collections.abc import Iterator
from dataclasses import replace

from rich.cells import cell_len, set_cell_size

from cpmopt.reports.document import Document, Listing, Screen, visible

GAP = 2
LEAST_TEXT = 18  # the width below which names are no longer cut to make room


def bold(text: str, screen: Screen) -> str:
    return f"\x1b[1m{text}\x1b[0m" if screen.colour else text


def red(text: str, screen: Screen) -> str:
    return f"\x1b[31m{text}\x1b[0m" if screen.colour else text


def fit(text: str, width: int, screen: Screen) -> str:
    """Text padded or cut to a width."""
    size = cell_len(text)
    if size <= width:
        return text + " " * (width - size)
    return set_cell_size(text, width - 1) + ("…" if screen.unicode else "~")


def wrap(text: str, width: int, first: str = "") -> list[str]:
    return textwrap.wrap(
        visible(text),
        width,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_on_hyphens=False,
        break_long_words=False,
    )


def render(document: Document, screen: Screen) -> str:
    lines = [bold(visible(document.title), screen)]
    if document.lead:
        lines += ["", *(bold(line, screen) for line in wrap(document.lead, screen.width))]
    if document.facts:
        lines.append("")
        width = max(len(label) for label, _ in document.facts) + GAP
        for label, text in document.facts:
            lines += wrap(text, screen.width, visible(label).ljust(width))
    for listing in document.listings:
        for part in _parts(listing, screen.width):
            lines += ["", *_table(part, screen)]
    for sketch in document.sketches:
        lines += ["", *sketch(screen)]
    for label, text in document.remarks:
        lines += ["", *wrap(f"{label}: {text}", screen.width)]
    return "\n".join(lines) + "\n"


def _parts(listing: Listing, room: int) -> Iterator[Listing]:
    if not listing.keys:
        yield listing
        return
    sizes = [max(map(cell_len, [each.title, *each.texts()])) + GAP for each in listing.fields]
    first = listing.keys
    while first < len(sizes):
        last = first + 1
        while (
            last < len(sizes) and sum(sizes[: listing.keys]) + sum(sizes[first : last + 1]) <= room
        ):
            last += 1
        yield replace(
            listing, fields=[*listing.fields[: listing.keys], *listing.fields[first:last]]
        )
        first = last


def _table(listing: Listing, screen: Screen) -> Iterator[str]:
    fields = list(listing.fields)
    cells = [field.texts() for field in fields]
    heads = [visible(field.title).rpartition(" ")[::2] for field in fields]
    sizes = [max(map(cell_len, [*head, *each])) for head, each in zip(heads, cells, strict=True)]
    for at, field in enumerate(fields):
        if len(field.title) <= sizes[at]:
            heads[at] = "", visible(field.title)
    margin = 2 * bool(listing.marks)
    shown = _choose(listing, sizes, screen.width - margin, LEAST_TEXT if screen.clip else 80)
    texts = [at for at in shown if fields[at].kind == "text"]
    excess = sum(sizes[at] + GAP for at in shown) - GAP + margin - screen.width
    for _ in range(excess if screen.clip and texts else 0):
        widest = max(texts, key=sizes.__getitem__)
        sizes[widest] = max(sizes[widest] - 1, min(sizes[widest], 10))

    def line(row: list[str]) -> str:
        return (" " * GAP).join(
            text.rjust(sizes[at]) if fields[at].numeric else fit(text, sizes[at], screen)
            for at, text in zip(shown, row, strict=True)
        ).rstrip()  # fmt: skip

    yield bold(listing.title, screen)
    for part in (0, 1):
        if head := line([heads[at][part] for at in shown]):
            yield " " * margin + bold(head, screen)
    yield " " * margin + line([("─" if screen.unicode else "-") * sizes[at] for at in shown])
    for number, row in enumerate(zip(*(cells[at] for at in shown), strict=True)):
        marked = listing.marks and listing.marks[number]
        yield red("* " + line([*row]), screen) if marked else " " * margin + line([*row])
    if any(listing.marks):
        yield from wrap(listing.legend, screen.width, "* ")


def _choose(listing: Listing, sizes: list[int], room: int, text: int) -> list[int]:
    """The columns that fit."""
    fields, shown = listing.fields, list(range(len(sizes)))
    least = [min(s, text) if f.kind == "text" else s for f, s in zip(fields, sizes, strict=True)]
    while sum(least[at] + GAP for at in shown) - GAP > room:
        spare = max(fields[at].spare for at in shown)
        if not spare:
            break
        shown = [at for at in shown if fields[at].spare != spare]
    return shown
