"""A document as GitHub-flavoured Markdown."""

import re
from collections.abc import Iterator

from cpmopt.reports.document import Document, Listing, visible

_ACTIVE = re.compile(r"[\\`*\[\]<|~$&!#]|(?<![^\W_])_|_(?![^\W_])")


def escape(text: str) -> str:
    return _ACTIVE.sub(r"\\\g<0>", visible(text))


def render(document: Document) -> str:
    lines = [f"# {escape(document.title)}"]
    if document.lead:
        lines += ["", f"**{escape(document.lead)}**"]
    if document.facts:
        lines += ["", *(f"- **{escape(label)}:** {escape(text)}" for label, text in document.facts)]
    for listing in document.listings:
        lines += ["", f"## {escape(listing.title)}", "", *_table(listing)]
    for label, text in document.remarks:
        lines += ["", f"**{escape(label)}:** {escape(text)}"]
    return "\n".join(lines) + "\n"


def _table(listing: Listing) -> Iterator[str]:
    def line(cells: list[str]) -> str:
        return "| " + " | ".join(cells) + " |"

    yield line([escape(field.title) for field in listing.fields])
    yield line(["--:" if field.numeric else "---" for field in listing.fields])
    for number, row in enumerate(zip(*(field.texts() for field in listing.fields), strict=True)):
        cells = list(map(escape, row))
        if listing.marks and listing.marks[number]:
            cells[0] = f"**{cells[0]}** \\*"
        yield line(cells)
    if any(listing.marks):
        yield from ("", f"\\* {escape(listing.legend)}")
