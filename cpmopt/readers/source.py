"""A project as its files state it, before any value is interpreted."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from cpmopt.model.errors import listed, nearest, quoted
from cpmopt.model.version import FORMAT_VERSION
from cpmopt.readers.calendars import CALENDAR_FIELDS, Setting, Settings
from cpmopt.readers.cells import to_cell
from cpmopt.readers.reading import Hints, Reading
from cpmopt.readers.table import Table

SETTING_NAMES = (
    "format",
    "name",
    "start",
    "calendar",
    *CALENDAR_FIELDS,
    "holiday",
    "lag_calendar",
    "deadline",
    "overhead",
    "contract_finish",
    "late_penalty",
    "early_bonus",
    "supervision_rate",
)


@dataclass(frozen=True)
class Source:
    name: str
    activities: Table
    links: tuple[Table, ...] = ()
    settings: Settings = field(default_factory=dict)
    calendars: Mapping[str, Settings] = field(default_factory=dict)
    link_edits: tuple[tuple[str, str], ...] = ()  # a scenario's add_link and drop_link
    hints: Hints = field(default_factory=Hints)
    notices: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()  # held back, to be reported with those of the values

    def with_settings(self, settings: Settings) -> "Source":
        """Options override the file's settings."""
        return replace(self, settings={**self.settings, **settings})


def checked_settings(
    given: Mapping[str, Setting], known: tuple[str, ...], reading: Reading
) -> dict[str, Setting]:
    """The settings under their proper names. An unknown one is a fault, since it may be a slip."""
    names = {name.replace("_", ""): name for name in known}
    names |= {"startdate": "start", "projectstart": "start"} if "start" in known else {}
    settings = {}
    for written, value in given.items():
        name = names.get(re.sub(r"[\W_]", "", written.lower()))
        if name is None:
            hint = nearest(written, known) or f" The settings are {listed(known, 30)}."
            reading.problems.append(f"{value.place}: {quoted(written)} is not a setting.{hint}")
        elif name in settings:
            reading.problems.append(f"{value.place}: {name} is set twice. Remove one.")
        elif name == "format" and value.text not in map(str, range(1, FORMAT_VERSION + 1)):
            reading.problems.append(
                f"{value.place}: this release reads files up to format {FORMAT_VERSION}, "
                f"not {quoted(value.text)}. Install a later cpmopt."
            )
        elif value.text:
            settings[name] = value
    return settings


def as_settings(**options: object) -> dict[str, Setting]:
    """Options from the command line or from Python, as the settings that they override."""
    settings = {}
    for name, value in options.items():
        many = isinstance(value, Iterable) and not isinstance(value, str)
        text = to_cell(list(value) if many else value)  # type: ignore[call-overload]
        if value is not None and (text or not many):
            settings[name] = Setting(text, "--" + name.replace("_", "-"))
    return settings
