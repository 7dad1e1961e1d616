"""The project's start, and the dates and offsets that hang on it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

from cpmopt.cpm.clock import clock, finish_instant, start_instant
from cpmopt.model.calendar import ELAPSED, Calendar, to_instant
from cpmopt.model.errors import listed
from cpmopt.model.project import PROGRAM_RULES, RULE_CHOICES, Constraints, Contract, Project, Rules
from cpmopt.readers.build.constraints import Stated
from cpmopt.readers.reading import Hints, Reading
from cpmopt.readers.settings import Settings, setting
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.cells import Number
from cpmopt.readers.values.dates import FIRST_SERIAL, date_orders, parse_date, parse_when
from cpmopt.readers.values.numbers import BadValueError, parse_number

_FINISHES = ("deadline", "contract_finish")
_NEEDS_START = "is a date, but the project has no start date. Give --start DATE."


def own_order(text: str, reading: Reading) -> str | None:
    """The order of day and month in a date that stands alone."""
    return reading.hints.date_order or next(iter(date_orders([text])), None)


def find_start(values: Values, stated: Stated, settings: Settings) -> date | None:
    """The start setting, or else the earliest start date in the table."""
    reading = values.reading
    if "start" in settings:
        start = setting(settings, "start", lambda t: parse_date(t, own_order(t, reading)), reading)
        return start or date.min.replace(year=2001)  # so that one fault is not reported as many
    dates = [w for _, name, w, _ in stated.dates if name == "start_after" and isinstance(w, date)]
    if actuals := list(filter(None, values.dates("actual_start") + values.dates("actual_finish"))):
        dates += actuals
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

    def when(self, text: str, reading: Reading) -> float | date:
        """A date or a day number that stands alone."""
        return parse_when(text, own_order(text, reading), serials=self.dated)

    def as_start(self, when: float | date) -> int:
        self._check(when)
        return round(start_instant(when, self.calendars[0], self.start))

    def as_finish(self, when: float | date) -> float:
        self._check(when)
        return finish_instant(when, self.calendars, self.start)

    def _check(self, when: float | date) -> None:
        if isinstance(when, date) and not self.dated:
            raise BadValueError(_NEEDS_START)

    def constraints(self, values: Values, stated: Stated) -> list[Constraints | None]:
        fields: dict[int, dict[str, Any]] = defaultdict(dict)
        for row, name, when, column in stated.dates:
            try:
                instant = self.constraint(name, when)
            except BadValueError as error:
                values.reading.problems.append(values.table.columns[column].fault(row, error))
            else:
                tighter = max if name.endswith("after") else min
                fields[row][name] = tighter(instant, fields[row].get(name, instant))
        for row, end in stated.forced.items():
            fields[row] |= (
                {"forced": "start", "manual": True} if end == "manual" else {"forced": end}
            )
        for row in stated.late:
            fields[row]["late"] = True
        found: list[Constraints | None] = [None] * len(values.table)
        for row, given in fields.items():
            found[row] = Constraints(**given)
        return found

    def data_date(self, settings: Settings, values: Values) -> int | None:
        """The setting, or else the one date in the table's own column."""
        reading, column = values.reading, values.table.columns.get("data_date")

        def parse(text: str) -> int:
            return self.as_start(self.when(text, reading))

        if "data_date" in settings or column is None:
            return setting(settings, "data_date", parse, reading)
        rows = {when: row for row, when in enumerate(values.whens("data_date")) if when is not None}
        for when, row in rows.items():
            try:
                if len(rows) > 1:
                    raise BadValueError("is one of several data dates. Give --data-date.")
                return self.as_start(when)
            except BadValueError as error:
                reading.problems.append(column.fault(row, error))
                break
        return None

    def constraint(self, name: str, when: float | date) -> int:
        if name.startswith("finish"):
            return round(self.as_finish(when))
        instant = self.as_start(when)
        if name == "start_by" and type(when) is date:
            return round(clock(self.calendars[0]).as_start(instant))
        return instant

    def contract(self, base: Contract, settings: Settings, reading: Reading) -> Contract:
        def finish(text: str) -> float:
            return self.as_finish(self.when(text, reading))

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
    reading = Reading(Hints(**project.notation))
    timeline = Timeline(project.calendars(), project.start, project.dated)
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


def read_rules(settings: Settings, reading: Reading) -> Rules:
    """A program's rules, with any that are named changed."""

    def choice(name: str, text: str) -> str:
        if text.lower() not in RULE_CHOICES[name]:
            raise BadValueError(f"is not one of {listed(RULE_CHOICES[name])}. Write one of them.")
        return text.lower()

    named = {name: setting(settings, name, partial(choice, name), reading) for name in RULE_CHOICES}
    stated = {name: value for name, value in named.items() if value}
    rules = replace(PROGRAM_RULES[stated.get("rules", "cpmopt")], **stated)
    if rules != Rules():
        shown = [f"{name} {value}" for name, value in vars(rules).items()]
        lags = settings["lag_calendar"].text if "lag_calendar" in settings else None
        reading.notice(f"In force: {', '.join(shown + [f'lag_calendar {lags}'] * bool(lags))}.")
    return rules
