"""A project as its files state it, before any value is interpreted."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from cpmopt.model.project import Limit, Origin
from cpmopt.model.rules import RULE_CHOICES
from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.settings import CALENDAR_FIELDS, Setting, Settings, Value
from cpmopt.readers.tables.activities.saved_dates import SavedDates
from cpmopt.readers.tables.table import Table
from cpmopt.readers.values.cells import to_cell
from cpmopt.support.errors import InputError
from cpmopt.support.version import FORMAT_VERSION
from cpmopt.support.wording import listed, nearest, quoted

SIMULATION_SETTINGS = (
    "spread",
    "distribution",
    "correlation",
    "risks",
    "iterations",
    "confidence",
    "seed",
    "threads",
)
DOCUMENT_SETTINGS = ("title", "client", "revision", "depth", "paper")
SETTING_NAMES = (
    "format",
    "name",
    "start",
    "finish",
    "starts",
    "calendar",
    *CALENDAR_FIELDS,
    "holiday",
    "lag_calendar",
    "data_date",
    "limits",
    "currency",
    *RULE_CHOICES,
    "critical_float",
    "status_date",
    "deadline",
    "overhead",
    "contract_finish",
    "late_penalty",
    "early_bonus",
    "supervision_rate",
    "peak_cost",
    *SIMULATION_SETTINGS,
    *DOCUMENT_SETTINGS,
)
ENDS = ("start", "finish")  # a project hangs on one, so stating either overrides both


@dataclass(frozen=True)
class Source:
    """The tables and settings of a project, as text that knows where it was written."""

    name: str
    activities: Table
    links: tuple[Table, ...] = ()
    settings: Settings = field(default_factory=dict)
    calendars: Mapping[str, Settings] = field(default_factory=dict)
    origin: Origin | None = None
    dates: SavedDates | None = None  # the table's own starts and finishes
    unedited: "Source | None" = None  # before a scenario changed it
    link_edits: tuple[tuple[str, str], ...] = ()  # a scenario's add_link and drop_link
    hints: Hints = field(default_factory=Hints)
    notices: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()  # held back, to be reported with those of the values
    file_limits: tuple[Limit, ...] = ()  # the maximum units in a program's file
    register: Grid | None = None  # of risks

    def with_settings(self, settings: Settings) -> "Source":
        """The source with these settings, which override its own."""
        return replace(self, settings=overridden(self.settings, settings))


def overridden(earlier: Mapping[str, Value], later: Mapping[str, Value]) -> dict[str, Value]:
    """The earlier settings or options, with the later in their place."""
    dropped = ENDS if any(later.get(name) for name in ENDS) else ()
    return {name: each for name, each in earlier.items() if name not in dropped} | dict(later)


def checked_settings(
    given: Mapping[str, Setting], known: tuple[str, ...], diagnostics: Diagnostics
) -> dict[str, Setting]:
    """The settings under their proper names. An unknown one is a fault, since it may be a slip."""
    names = {name.replace("_", ""): name for name in known}
    if "start" in known:
        names |= {"startdate": "start", "projectstart": "start"}
    if "peak_cost" in known:
        names["peakcosts"] = "peak_cost"

    settings = {}
    for written, value in given.items():
        name = names.get(re.sub(r"[\W_]", "", written.lower()))
        if name is None:
            hint = nearest(written, known) or f" The settings are {listed(known, 30)}."
            diagnostics.problems.append(f"{value.place}: {quoted(written)} is not a setting.{hint}")
        elif name in settings:
            diagnostics.problems.append(f"{value.place}: {name} is set twice. Remove one.")
        elif name == "format" and value.text not in map(str, range(1, FORMAT_VERSION + 1)):
            diagnostics.problems.append(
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
        flag = "--" + name.replace("_", "-")
        if isinstance(value, Iterable) and not isinstance(value, str):
            if text := to_cell(list(value)):
                settings[name] = Setting(text, flag)
        elif value is not None:
            settings[name] = Setting(to_cell(value), flag)
    return settings


def pairs(flag: str, texts: Sequence[str], form: str) -> dict[str, str]:
    """The values of a repeated NAME=VALUE option."""
    if wrong := [text for text in texts if "=" not in text]:
        raise InputError(*(f"{flag} {quoted(text)} has no '='. Write {form}." for text in wrong))
    parts = (text.split("=", 1) for text in texts)
    return {name.strip(): value.strip() for name, value in parts}
