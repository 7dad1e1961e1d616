"""The forms in which one link is written, such as 3FS+2d, SS+2 Pour or 0-FS=P2D."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cpmopt.readers.values.words import link_type_codes

_TYPE = re.compile("(?=(FS|SS|FF|SF))", re.IGNORECASE)
_TYPE_FIRST = re.compile(r"\(?(FS|SS|FF|SF)\)?([-+][\d.]+[a-z]*)? ?(.+?)([-+][\d.]+ ?[a-z]*)?")
_GANTT_PROJECT = re.compile(r"(.+)-(FS|SS|FF|SF)(?:[=>](P.+))?")
# Without a type, A-1 may be a mistyped id, so a lead needs its unit.
_UNTYPED = re.compile(r"(.+?) ?(\+ ?[\d.,]+ ?[a-z%]*|- ?[\d.,]+ ?[a-z%]+)")
_LOCAL_TYPE = re.compile(r"(.+?) ?([^\W\d_]{2}) ?([-+].+)?")
_QUOTED = re.compile(r'"((?:[^"]|"")+)" ?(FS|SS|FF|SF)?([^;"]*);? *')


class Split(NamedTuple):
    """The text of a link, taken apart. A type or a lag that was not written is blank."""

    id: str
    type: str
    lag: str


def splits(text: str) -> Iterator[Split]:
    """Each way to read the text as an id, a type and a lag; the longest id first."""
    if gantt_project := _GANTT_PROJECT.fullmatch(text):
        yield Split(*gantt_project.groups(""))

    for found in reversed(list(_TYPE.finditer(text))):
        name = text[: found.start()].rstrip(" :([")
        lag = text[found.end(1) :].strip(" )]=")
        if name and (not lag or lag[0] in "+-0123456789"):
            yield Split(name, found[1].upper(), lag)

    if type_first := _TYPE_FIRST.fullmatch(text):
        kind, lag_before, name, lag_after = type_first.groups("")
        yield Split(name, kind, lag_before or lag_after)

    if untyped := _UNTYPED.fullmatch(text):
        name, lag = untyped.groups()
        yield Split(name, "", lag)


def local_split(text: str) -> Split | None:
    """A link as MS Project writes it in another language, such as 3CC+2 días, with its own code."""
    found = _LOCAL_TYPE.fullmatch(text)
    if not found:
        return None
    split = Split(*found.groups(""))
    if not split.id[-1].isdigit() and not split.lag:  # ACC is more likely a slip than A with a type
        return None
    return split if split.type in link_type_codes() else None


def quoted_splits(cell: str) -> list[Split]:
    """The links of a cell whose ids are all in quotes, and may hold anything: "A;1" SS+2; "B"."""
    if '"' not in cell or _QUOTED.sub("", cell):
        return []
    return [Split(name.replace('""', '"'), kind, lag) for name, kind, lag in _QUOTED.findall(cell)]
