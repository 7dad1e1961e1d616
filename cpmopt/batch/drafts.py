"""Scenarios as they are written, before anything is inherited or checked."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cpmopt.commands.catalogue import OPTIONS
from cpmopt.readers.formats.edits import EDITS, split_edits

KEYS = ("project", "command", "extends", *OPTIONS)  # what a scenario gives a value to
FIELDS = (*KEYS, *EDITS)
_TAKE_NONE = ("holidays", "risks", "confidence")  # "none" is a value of these options
NOTES = ("note", "notes", "comment", "comments", "description")  # for people, and passed over

# A value is text, a tuple of texts for a repeated option, or None to drop an inherited one.
Stated = Mapping[str, Any]
Edits = tuple[tuple[str, str], ...]  # each is one of EDITS, and its text
Matrix = Mapping[str, Sequence[Any]]  # the values to try of each field


@dataclass(frozen=True)
class Draft:
    """A scenario as written."""

    name: str
    place: str
    values: Stated = field(default_factory=dict)  # by KEYS
    edits: Edits = ()
    matrix: Matrix = field(default_factory=dict)


class DraftFile(NamedTuple):
    drafts: list[Draft]
    baseline: str | None = None


def parse_draft(
    name: str, place: str, texts: Mapping[str, str], matrix: Mapping[str, Sequence[str]]
) -> Draft:
    """A draft from the text of its fields, and of those that have several values to try."""
    values = {key: _value(key, text) for key, text in texts.items() if key in KEYS}
    axes = {key: [_value(key, text) for text in axis] for key, axis in matrix.items()}

    edits = []
    for kind in EDITS:
        edits += [(kind, edit) for edit in _value(kind, texts.get(kind, "")) or ()]
    return Draft(name, place, values, tuple(edits), axes)


def _value(name: str, text: str) -> Any:
    if text.lower() == "none" and name not in _TAKE_NONE:
        return None
    if name in EDITS:
        return tuple(split_edits(name, text))
    if name in OPTIONS and OPTIONS[name].repeated:
        parts = (part.strip() for part in re.split(r"[;\n]", text))
        return tuple(filter(None, parts))
    return text
