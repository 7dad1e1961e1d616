"""A document as GitHub-flavoured Markdown."""

import re
from collections.abc import Iterator

from cpmopt.reports.document import Document, Listing, visible

# An underscore within a word is no markup.
_ACTIVE = re.compile(r"[\\`*\[\]<|~$&!#]|(?<![^\W_])_|_(?![^\W_])")


def escape(text: str) -> str:
    """Text in which nothing is taken for markup."""
    return _ACTIVE.sub(r"\\\g<0>", visible(text))


def render(document: Document) -> str:
    lines = [f"# {escape(document.title)}"]
    for label, text in document.particulars():
        lines += ["", _labelled(label, text)]
    if document.lead:
        lines += ["", f"**{escape(document.lead)}**"]
    if document.facts:
        lines.append("")
        lines += [f"- {_labelled(label, text)}" for label, text in document.facts]

    for listing in document.listings:
        lines += ["", f"## {escape(listing.title)}", "", *_table(listing)]
    for label, text in document.remarks:
        lines += ["", _labelled(label, text)]
    if document.notes:
        lines += ["", "## Notes", "", *(f"- {escape(note)}" for note in document.notes)]
    return "\n".join(lines) + "\n"


def _labelled(label: str, text: str) -> str:
    return f"**{escape(label)}:** {escape(text)}"


def _table(listing: Listing) -> Iterator[str]:
    yield _line([escape(field.title) for field in listing.fields])
    yield _line(["--:" if field.numeric else "---" for field in listing.fields])
    for number, row in enumerate(listing.rows()):
        cells = list(map(escape, row))
        first = cells[0].lstrip(" ")
        indent = "&nbsp;" * (len(cells[0]) - len(first))  # Markdown drops plain spaces
        cells[0] = indent + (f"**{first}** \\*" if listing.is_marked(number) else first)
        yield _line(cells)

    if any(listing.marks):
        yield ""
        yield f"\\* {escape(listing.legend)}"


def _line(cells: list[str]) -> str:
    return "| " + " | ".join(cells) + " |"
