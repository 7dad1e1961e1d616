"""The durations, costs and crews of the activity table."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from math import ceil
from operator import attrgetter
from typing import Any

from cpmopt.model.calendar import ELAPSED, Calendar
from cpmopt.model.costs import normal_option, option_at, with_option
from cpmopt.model.crews import crew_for
from cpmopt.model.project import Activity, Estimate, Option
from cpmopt.readers.limits import MOST_DAYS
from cpmopt.readers.tables.table import table_unit
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import MOST_OPTIONS, SAVED_OPTION
from cpmopt.readers.values.money import Rate
from cpmopt.readers.values.numbers import BadValueError, is_nothing, parse_number, plain
from cpmopt.readers.values.spans import Span, parse_span
from cpmopt.support.memo import Memo
from cpmopt.support.tolerances import ROUNDING
from cpmopt.support.wording import quoted

_RATES = ("cost_slope", "cost_curvature", "running_cost", "window_cost")
_PLAIN = ("normal_cost", "crash_cost", "crew", "min_crew", "max_crew", "supervision_rate")
_OF_AN_OPTION = ("duration", "cost", "crew", "resources")
_DEMAND = re.compile(r"(.+?) *(?:[:=] *(.+)|\[([\d.,]+) ?(%?)[^\]]*\]|\((\d+)\)| x ?(\d+))?")
_UNNOTICED_ROUNDING = 1e-6  # minutes

# By field of Estimate, a value for each row.
Columns = dict[str, Sequence[Any]]


class Estimator:
    """Reads the rows that are work. A row of elapsed time gets that calendar in `calendars`.

    Large tables repeat few values, so each conversion is made once, through a `Memo`.
    """

    def __init__(self, values: Values, calendars: list[Calendar]) -> None:
        self.values = values
        self.table = values.table
        self.calendars = calendars
        self.unit = table_unit(self.table)
        self._spellings: dict[str, str] = {}

    def read(self) -> tuple[list[int | None], list[Estimate]]:
        """Each row's duration in minutes, and its estimate."""
        durations = self._durations()
        columns = self._money_and_crews() | self._bounds(durations) | self._labour()
        if options := self._options():
            columns["options"] = options

        # Zipped in bulk, so that rows with equal estimates share one without a step for each.
        blank = [None] * len(self.table)
        fields = zip(*(columns.get(name, blank) for name in Estimate._fields), strict=True)
        estimates = Memo(Estimate._make).of(fields)

        if None in durations:
            self._imply(durations, estimates)
        if options:
            estimates = self._with_options_in_use(durations, estimates)
        return durations, estimates

    def minutes(self, name: str) -> list[int | None]:
        """A column of lengths of time, each on its row's calendar."""
        unit = self.table.columns[name].unit if name in self.table else None
        spans = self.values.spans(name, unit or self.unit)
        for row in _elapsed_rows(spans):
            if self.calendars[row] is not ELAPSED:
                fault = "is elapsed time, and the duration is not."
                self._report(name, row, f"{fault} Write both in the same kind of time.")
        return self._in_minutes(name, spans)

    def _durations(self) -> list[int | None]:
        spans = self.values.spans("duration", self.unit)
        for row in _elapsed_rows(spans):
            self.calendars[row] = ELAPSED
        return self._in_minutes("duration", spans)

    def _money_and_crews(self) -> Columns:
        numbers = {name: self.values.numbers(name) for name in _PLAIN if name in self.table}
        rates = {name: self._rate(name) for name in _RATES if name in self.table}
        return {**numbers, **rates}

    def _bounds(self, durations: Sequence[int | None]) -> Columns:
        """The shortest and the longest durations."""
        names = ("crash_duration", "max_duration")
        columns: Columns = {name: self.minutes(name) for name in names if name in self.table}
        if "crash_limit" in self.table:
            columns["crash_duration"] = self._crashed_by(durations, columns.get("crash_duration"))
        return columns

    def _labour(self) -> Columns:
        """The work, the trade that does it, and the other resources."""
        columns: Columns = {}
        if "work" in self.table:
            columns["work"] = self._work()
        if "trade" in self.table:
            columns["trade"] = self.values.parse("trade", self._resource)
        if "resources" in self.table:
            columns["resources"] = self._resources("resources")
        return columns

    def _resources(self, name: str) -> list[tuple[tuple[str, float], ...] | None]:
        return self.values.parse(name, partial(_demands, spelling=self._resource))

    def _report(self, name: str, row: int, fault: str) -> None:
        self.values.diagnostics.problems.append(self.table.columns[name].fault(row, fault))

    def _resource(self, name: str) -> str:
        """A resource's name as it was first spelt, since Carpenter and carpenter are one trade."""
        return self._spellings.setdefault(plain(name).casefold().rstrip("."), str(name))

    def _in_minutes(self, name: str, spans: Sequence[Span | None]) -> list[int | None]:
        def convert(key: tuple[Span | None, Calendar]) -> int | None:
            span, calendar = key
            if span is None:
                return None
            exact = span.minutes(calendar)
            if abs(exact - round(exact)) > _UNNOTICED_ROUNDING:
                self.values.diagnostics.notice(
                    f"Some values of {name} were rounded to whole minutes."
                )
            return round(exact)

        return Memo(convert).of(zip(spans, self.calendars, strict=True))

    def _rate(self, name: str) -> list[float | None]:
        """Money for a unit of time, as money for a day."""
        rates = self.values.rates(name, signed=name in ("cost_slope", "cost_curvature"))
        unit = (self.table.columns[name].unit or self.unit).removeprefix("e")
        if unit != "day":
            self.values.diagnostics.caveat(f"The column {name} was read as money for one {unit}.")

        def per_day(key: tuple[Rate | None, Calendar]) -> float | None:
            rate, calendar = key
            if rate is None:
                return None
            daily = rate.per_day(calendar, unit)
            if name == "cost_curvature":  # it is for a day squared
                return rate._replace(amount=daily).per_day(calendar, unit)
            return daily

        return Memo(per_day).of(zip(rates, self.calendars, strict=True))

    def _crashed_by(
        self, durations: Sequence[int | None], given: Sequence[int | None] | None
    ) -> list[int | None]:
        """The crash durations that follow from how much each duration may be cut."""
        shortest = list(given or [None] * len(durations))
        for row, limit in enumerate(self.minutes("crash_limit")):
            duration = durations[row]
            if limit is None or duration is None:
                continue
            if limit > duration or shortest[row] not in (None, duration - limit):
                fault = "does not fit the duration and the crash duration. Correct one of them."
                self._report("crash_limit", row, fault)
            shortest[row] = duration - limit
        return shortest

    def _work(self) -> list[float | None]:
        """The work in man-days."""
        unit = self.table.columns["work"].unit or "day"

        def parser(cell: str, decimal: str | None) -> Span:
            text = re.sub(r"(?i)(man|person|worker)[- ]?|(?<![a-z])m(?=[hd])", "", cell)
            span = parse_span(cell if text == cell else text, decimal, unit)
            if span.negative:
                raise BadValueError("is negative. Give 0 or more.")
            return span

        spans = self.values.parse("work", self.values.with_decimal("work", parser))
        return [
            span and float(f"{span.minutes(calendar) / calendar.day_minutes:.15g}")
            for span, calendar in zip(spans, self.calendars, strict=True)
        ]

    def _options(self) -> list[tuple[Option, ...] | None]:
        """Each row's options, or an empty list where the table has no column for any."""
        table = self.table
        numbers = range(1, MOST_OPTIONS + 1)
        given = [k for k in numbers if any(f"{name}_{k}" in table for name in _OF_AN_OPTION)]
        columns = list(map(self._option, given))
        return [tuple(filter(None, row)) or None for row in zip(*columns, strict=True)]

    def _option(self, number: int) -> list[Option | None]:
        """Each row's option in the columns with one number."""
        duration_name, cost_name = f"duration_{number}", f"cost_{number}"
        durations = self.minutes(duration_name)
        costs = self.values.numbers(cost_name)
        crews = self.values.numbers(f"crew_{number}")
        resources = self._resources(f"resources_{number}")
        duration_cells = self.table.cells(duration_name)
        cost_cells = self.table.cells(cost_name)

        options: list[Option | None] = [None] * len(self.table)
        for row, (duration, cost) in enumerate(zip(durations, costs, strict=True)):
            if duration is not None and cost is not None:
                options[row] = Option(duration, cost, number, crews[row], resources[row])
            elif is_nothing(duration_cells[row]) != is_nothing(cost_cells[row]):
                given, absent = duration_name, cost_name
                if is_nothing(duration_cells[row]):
                    given, absent = absent, given
                self._report(given, row, f"has no {absent} beside it. Give both or neither.")
            elif is_nothing(duration_cells[row]):
                for name, needs in (("crew", crews), ("resources", resources)):
                    if needs[row] is not None:
                        fault = f"has no {duration_name} beside it. Give that and {cost_name} too."
                        self._report(f"{name}_{number}", row, fault)
        return options

    def _with_options_in_use(
        self, durations: Sequence[int | None], estimates: Sequence[Estimate]
    ) -> list[Estimate]:
        """The estimates with the crew and the resources of the option that each row takes."""
        saved = self.values.numbers(SAVED_OPTION)
        applied = list(estimates)
        for row, estimate in enumerate(estimates):
            if not estimate.options:
                continue
            duration = durations[row]
            options = _completed(Activity("", "", duration, self.calendars[row], estimate))

            number = next((each.number for each in options if each.number == saved[row]), None)
            if number is None and saved[row] is not None:
                self._report(SAVED_OPTION, row, "is none of the row's options. Clear the cell.")
            estimate = estimate._replace(options=options, option=number)
            in_use = option_at(estimate, duration or 0)
            applied[row] = with_option(estimate, in_use) if in_use else estimate
        return applied

    def _imply(self, durations: list[int | None], estimates: Sequence[Estimate]) -> None:
        """Fill in the durations that are not given, and report those that nothing stands for."""
        sources = [self.table.cells(name) for name in ("duration", "work", "duration_1")]
        column = self.table.columns.get("duration") or self.table.columns["id"]
        for row, estimate in enumerate(estimates):
            if durations[row] is None:
                durations[row] = self._implied(row, estimate)
            if durations[row] is None and all(is_nothing(cells[row]) for cells in sources):
                fault = "the duration is missing. Give one, or 0 for a milestone."
                self.values.diagnostics.problems.append(column.complaint(row, fault))

    def _implied(self, row: int, estimate: Estimate) -> int | None:
        """The duration of the cheapest option, or else the whole days that the crew needs."""
        if estimate.options:
            return normal_option(estimate.options).duration
        if not estimate.work:
            return None if estimate.work is None else 0
        if not estimate.crew:
            return None

        days = estimate.work / estimate.crew
        if days > MOST_DAYS:
            self._report("crew", row, "is too small for the work. Check the value.")
        return ceil(min(days, MOST_DAYS) - ROUNDING) * self.calendars[row].day_minutes


def _completed(row: Activity) -> tuple[Option, ...]:
    """A row's options. If one has a crew or resources, those without any get the row's."""
    options = row.estimate.options or ()
    has_crews = any(each.crew is not None for each in options)
    has_resources = any(each.resources is not None for each in options)

    completed = []
    for option in options:
        if has_crews and option.crew is None:
            option = option._replace(crew=crew_for(row, option.duration) or 0)
        if has_resources and option.resources is None:
            option = option._replace(resources=row.estimate.resources or ())
        completed.append(option)
    return tuple(completed)


def _elapsed_rows(spans: Sequence[Span | None]) -> list[int]:
    # Most columns have none, which one pass in bulk shows.
    if not any(map(attrgetter("elapsed"), filter(None, spans))):
        return []
    return [row for row, span in enumerate(spans) if span and span.elapsed]


def _demands(cell: str, spelling: Callable[[str], str]) -> tuple[tuple[str, float], ...]:
    """Units by resource, from Carpenter:4;Crane:1 or MS Project's Carpenter[400%],Crane."""
    demands: dict[str, float] = {}
    separator = ";" if ";" in cell else r",(?!\d)(?![^\[]*\])"
    for part in filter(None, map(plain, re.split(separator, cell[:10_000]))):
        found = _DEMAND.fullmatch(part)
        assert found, "any text is at least a name"
        written, after_sign, in_brackets, percent, in_parentheses, times = found.groups()
        amount = after_sign or in_brackets or in_parentheses or times or "1"
        try:
            units = parse_number(amount, ".") / (100 if percent else 1)
            if units < 0:
                raise BadValueError
        except BadValueError:
            raise BadValueError(
                f"has the amount {quoted(amount)}. Write demands as Carpenter:4;Crane:1."
            ) from None

        name = spelling(written)
        demands[name] = demands.get(name, 0) + units
    return tuple(demands.items())
