"""Help with wording a message."""

import re
import shlex
from collections.abc import Iterable, Sequence

_LEAST_LIKENESS = 0.5  # of a suggestion, from 0 to 1
_MOST_COMPARED = 200  # characters; comparing takes quadratic time, and a cell may be huge
_EXPANDED = frozenset('$`"!\\')  # a POSIX shell gives these a meaning within double quotes


class Aside(str):
    """A notice on how a file was read. It goes to the console, and stays out of documents."""


def quoted(value: object, most: int = 60) -> str:
    """A value in quotes, cut short after `most` characters."""
    text = str(value)
    return f"'{text}'" if len(text) <= most else f"'{text[:most]}...'"


def listed(items: Sequence[object], most: int = 8) -> str:
    """The first items with commas between them, and a count of the rest."""
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(count: float, noun: str, plural: str = "") -> str:
    """A number with its noun, as in "1 day" and "2 days"."""
    if count != 1:
        noun = plural or f"{noun}s"
    return f"{count:,.10g} {noun}"


def nearest(word: str, choices: Iterable[str]) -> str:
    """A suggestion to append to a message, or nothing when no choice is near."""
    from difflib import get_close_matches

    by_case = {choice.casefold(): choice for choice in choices}
    sought = word[:_MOST_COMPARED].casefold()
    close = get_close_matches(sought, by_case, n=1, cutoff=_LEAST_LIKENESS)
    return f" Did you mean {quoted(by_case[close[0]])}?" if close else ""


def option(flag: str, value: str) -> str:
    """An option with its value in the quotes that it needs."""
    if re.fullmatch(r"[\w.=-]+", value):
        return f"{flag} {value}"
    if _EXPANDED.intersection(value):
        return f"{flag} {shlex.quote(value)}"
    return f'{flag} "{value}"'  # double quotes work on Windows too
