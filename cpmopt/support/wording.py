"""Help with wording a message."""

import re
import shlex
from collections.abc import Iterable, Sequence


def quoted(value: object, most: int = 60) -> str:
    text = str(value)
    return f"'{text}'" if len(text) <= most else f"'{text[:most]}...'"


def listed(items: Sequence[object], most: int = 8) -> str:
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{count:,.10g} {noun if count == 1 else plural or noun + 's'}"


def nearest(word: str, choices: Iterable[str]) -> str:
    """A suggestion to append to a message, or nothing when no choice is near."""
    from difflib import get_close_matches

    by_case = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(word[:200].casefold(), by_case, n=1, cutoff=0.5)
    return f" Did you mean {quoted(by_case[close[0]])}?" if close else ""


def option(flag: str, value: str) -> str:
    """An option with its value in the quotes that it needs."""
    if re.fullmatch(r"[\w.=-]+", value):
        return f"{flag} {value}"
    # Double quotes work on Windows too, but a POSIX shell expands some signs within them.
    return f"{flag} {shlex.quote(value)}" if set(value) & set('$`"!\\') else f'{flag} "{value}"'
