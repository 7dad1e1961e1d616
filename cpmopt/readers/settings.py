"""Settings as they were written, in a file or as options."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.values.numbers import BadValueError
from cpmopt.support.wording import quoted

Value = TypeVar("Value")
CALENDAR_FIELDS = ("workweek", "shifts", "holidays", "workdays", "hours_per_day")


class Setting(NamedTuple):
    """A value as written, and where."""

    text: str
    place: str


Settings = Mapping[str, Setting]


def setting(
    settings: Settings, name: str, parser: Callable[[str], Value], diagnostics: Diagnostics
) -> Value | None:
    """A setting's value. None where it is not given, or is faulty and has been reported."""
    if name not in settings:
        return None
    text, place = settings[name]
    try:
        return parser(text)
    except BadValueError as error:
        diagnostics.problems.append(f"{place}: {quoted(text)} {error}")
        return None
