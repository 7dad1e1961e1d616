"""The calendars of a P6 file."""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from cpmopt.readers.formats.exchange import RESERVED, calendar_texts, stated_settings, unique
from cpmopt.readers.formats.p6.xer import Tables
from cpmopt.readers.settings import Setting
from cpmopt.support.wording import quoted

_ENTRY = re.compile(r"\(\d+\|\|(\w+)\(([^()]*)\)")
DAY_ZERO = date(1899, 12, 30)
_FIRST_DAY = 2  # 1 January 1900
_MONDAY = 2  # P6 counts weekdays from Sunday, which is 1


class Calendars:
    """A file's calendars. `names` has a distinct name for each, by its key."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._records = {each["clndr_id"]: each for each in tables["CALENDAR"]}
        taken = set(RESERVED)
        self.names = {
            key: unique(record["clndr_name"].strip() or key, taken)
            for key, record in self._records.items()
        }

    def settings(self, key: str) -> dict[str, Setting]:
        """A calendar as a project file would state it, with what it inherits from its base."""
        own = self._records[key]
        week, exceptions = _parse(own["clndr_data"])
        if base := self._records.get(own["base_clndr_id"]):
            inherited = _parse(base["clndr_data"])
            week = week or inherited.week
            exceptions = inherited.exceptions | exceptions

        if not any(week.values()):
            self._tables.diagnostics.caveat(
                f"The calendar {quoted(self.names[key])} has no work week, so Mon-Fri is used."
            )
        hours = own["day_hr_cnt"] if self._tables.number(own, "day_hr_cnt") else ""
        return stated_settings(
            self._tables.place(own), hours_per_day=hours, **calendar_texts(week, exceptions)
        )


class _Shifts(NamedTuple):
    week: dict[int, list[str]]  # Monday is 0
    exceptions: dict[date, list[str]]


def _parse(text: str) -> _Shifts:
    """The shifts of each weekday and of each exception.

    The data is nested as (0||NAME(key|value|…)(children)). Every shift belongs to the weekday or
    the exception before it, so the nesting itself need not be followed.
    """
    found = _Shifts({}, {})
    section = ""
    shifts: list[str] = []
    for name, values in _entries(text):
        if "s" in values and "f" in values:
            shifts.append(f"{values['s']}-{values['f']}")
        elif not name.isdecimal():
            section = name
            shifts = []
        elif section == "DaysOfWeek":
            shifts = found.week[(int(name) - _MONDAY) % 7] = []
        elif section == "Exceptions" and re.fullmatch(r"[0-9]{1,5}", values.get("d", "")):
            day = DAY_ZERO + timedelta(max(_FIRST_DAY, int(values["d"])))
            shifts = found.exceptions[day] = []
    return found


def _entries(text: str) -> Iterator[tuple[str, dict[str, str]]]:
    """The name and the values of each entry, whatever its depth."""
    for name, pairs in _ENTRY.findall(re.sub(r"[\s\x7f]", "", text)):
        parts = pairs.split("|")
        yield name, dict(zip(parts[::2], parts[1::2], strict=False))
