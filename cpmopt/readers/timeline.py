"""The project's start, and the dates and offsets that hang on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from cpmopt.cpm.clock import clock, finish_instant, start_instant
from cpmopt.model.calendar import ELAPSED, Calendar, to_instant
from cpmopt.model.project import Constraints, Contract, Project
from cpmopt.readers.calendars import Settings, setting
from cpmopt.readers.cells import Number
from cpmopt.readers.dates import FIRST_SERIAL, date_orders, parse_date, parse_when
from cpmopt.readers.numbers import BadValueError, parse_number
from cpmopt.readers.reading import Reading
from cpmopt.readers.table import Values

Whens = dict[str, list[float | date | None]]
_FINISHES = ("deadline", "contract_finish")
_NEEDS_START = "is a date, but the project has no start date. Give --start DATE."


def own_order(text: str, reading: Reading) -> str | None:
    """The order of day and month in a date that stands alone."""
    return reading.hints.date_order or next(iter(date_orders([text])), None)


def find_start(values: Values, whens: Whens, settings: Settings) -> date | None:
    """The start setting, or else the earliest start date in the table."""
    reading = values.reading
    if "start" in settings:
        start = setting(settings, "start", lambda t: parse_date(t, own_order(t, reading)), reading)
        return start or date.min.replace(year=2001)  # so that one fault is not reported as many
    dates = [when for when in whens.get("start_after", ()) if isinstance(when, date)]
    if any(map(_may_be_date, set(values.table.cells("start")))):
        dates += filter(None, values.dates("start"))
    if not dates:
        return None
    start = min(dates, key=to_instant)
    reading.notice(
        f"The project starts at the file's earliest start date, {start:%Y-%m-%d}. "
        "Give --start to change it."
    )
    return start


def _may_be_date(cell: str) -> bool:
    if isinstance(cell, Number) or cell.replace(".", "", 1).isdecimal():
        return float(cell) >= FIRST_SERIAL
    return sum(map(str.isdigit, cell)) >= 3


@dataclass(frozen=True)
class Timeline:
    """Turns dates and offsets into instants."""

    calendars: list[Calendar]  # those in use, the project's first
    start: int
    dated: bool

    @classmethod
    def starting(cls, start: date | None, calendars: list[Calendar]) -> "Timeline":
        """Without a date the project starts on the first working day of a week."""
        if start is None:
            week = calendars[0].week
            first = next((day for day in range(7) if week[day] and not week[day - 1]), 0)
            return cls(calendars, round(clock(calendars[0]).as_start(first * 1440)), False)
        # The project starts when the first of its calendars starts work.
        instant = min(clock(each).as_start(to_instant(start)) for each in _crewed(calendars))
        return cls(calendars, round(instant), True)

    def as_start(self, when: float | date) -> int:
        self._check(when)
        return round(start_instant(when, self.calendars[0], self.start))

    def as_finish(self, when: float | date) -> float:
        self._check(when)
        return finish_instant(when, self.calendars, self.start)

    def _check(self, when: float | date) -> None:
        if isinstance(when, date) and not self.dated:
            raise BadValueError(_NEEDS_START)

    def constraints(self, values: Values, whens: Whens) -> list[Constraints | None]:
        found: list[Constraints | None] = [None] * len(values.table)
        for name, column in whens.items():
            for row, when in enumerate(column):
                if when is not None:
                    try:
                        instant = self.constraint(name, when)
                    except BadValueError as error:
                        values.reading.problems.append(values.table.columns[name].fault(row, error))
                    else:
                        found[row] = (found[row] or Constraints())._replace(**{name: instant})
        return found

    def constraint(self, name: str, when: float | date) -> int:
        if name.startswith("finish"):
            return round(self.as_finish(when))
        instant = self.as_start(when)
        if name == "start_by" and type(when) is date:
            return round(clock(self.calendars[0]).as_start(instant))
        return instant

    def contract(self, base: Contract, settings: Settings, reading: Reading) -> Contract:
        def finish(text: str) -> float:
            return self.as_finish(parse_when(text, own_order(text, reading), serials=self.dated))

        def money(text: str) -> float:
            return parse_amount(text, reading.hints.decimal)

        stated: dict[str, Any] = {
            name: setting(settings, name, finish if name in _FINISHES else money, reading)
            for name in vars(base)
        }
        return replace(base, **{name: each for name, each in stated.items() if each is not None})


def with_terms(project: Project, settings: Settings) -> Project:
    """The project under another deadline, overhead and so on."""
    if not settings:
        return project
    reading = Reading()
    calendars = dict.fromkeys([project.calendar, *(each.calendar for each in project.activities)])
    timeline = Timeline(list(calendars), project.start, project.dated)
    contract = timeline.contract(project.contract, settings, reading)
    reading.stop_at_problems()
    return replace(project, contract=contract)


def parse_amount(text: str, decimal: str | None = None) -> float:
    """A number that stands alone, where 1.500 is one and a half and 1,500 is open to doubt."""
    amount = parse_number(text, decimal or (None if "," in text and "$" not in text else "."))
    if amount < 0:
        raise BadValueError("is negative. Give 0 or more.")
    return amount


def _crewed(calendars: Sequence[Calendar]) -> list[Calendar]:
    """The calendars that people work, the project's first."""
    return [calendars[0], *(each for each in calendars[1:] if each is not ELAPSED)]
