"""The durations, costs and crews of the activity table."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from math import ceil
from typing import Any

from cpmopt.model.calendar import ELAPSED, Calendar
from cpmopt.model.costs import normal_option
from cpmopt.model.project import Estimate, Option
from cpmopt.readers.limits import MOST_DAYS
from cpmopt.readers.tables.table import table_unit
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import MOST_OPTIONS
from cpmopt.readers.values.money import Rate
from cpmopt.readers.values.numbers import BadValueError, is_nothing, parse_number, plain
from cpmopt.readers.values.spans import Span, parse_span
from cpmopt.support.memo import Memo
from cpmopt.support.wording import quoted

_RATES = ("cost_slope", "cost_curvature", "running_cost", "window_cost")
_PLAIN = ("normal_cost", "crash_cost", "crew", "min_crew", "max_crew", "supervision_rate")
_DEMAND = re.compile(r"(.+?) *(?:[:=] *(.+)|\[([\d.,]+) ?(%?)[^\]]*\]|\((\d+)\)| x ?(\d+))?")


class Estimator:
    """Reads the rows that are work. A row of elapsed time gets that calendar in `calendars`."""

    def __init__(self, values: Values, calendars: list[Calendar]) -> None:
        self.values, self.table, self.calendars = values, values.table, calendars
        self.unit = table_unit(self.table)
        self._spellings: dict[str, str] = {}

    def read(self) -> tuple[list[int | None], list[Estimate]]:
        table, values = self.table, self.values
        spans = values.spans("duration", self.unit)
        if any(span and span.elapsed for span in set(spans)):
            for row, span in enumerate(spans):
                self.calendars[row] = ELAPSED if span and span.elapsed else self.calendars[row]
        durations = self._minutes("duration", spans)
        columns: dict[str, Sequence[Any]] = {n: values.numbers(n) for n in _PLAIN if n in table}
        columns |= {name: self._rate(name) for name in _RATES if name in table}
        columns |= {n: self.minutes(n) for n in ("crash_duration", "max_duration") if n in table}
        if "crash_limit" in table:
            columns["crash_duration"] = self._crashed_by(durations, columns.get("crash_duration"))
        if "work" in table:
            columns["work"] = self._work()
        if "trade" in table:
            columns["trade"] = values.parse("trade", self._resource)
        if "resources" in table:
            columns["resources"] = values.parse(
                "resources", partial(_demands, spelling=self._resource)
            )
        if options := self._options():
            columns["options"] = options
        blank = [None] * len(table)
        fields = zip(*(columns.get(name, blank) for name in Estimate._fields), strict=True)
        estimates = Memo(Estimate._make).of(fields)
        if None in durations:
            self._imply(durations, estimates)
        return durations, estimates

    def _resource(self, name: str) -> str:
        """Carpenter and carpenter are one trade, under the spelling that came first."""
        return self._spellings.setdefault(plain(name).casefold().rstrip("."), str(name))

    def minutes(self, name: str) -> list[int | None]:
        unit = self.table.columns[name].unit if name in self.table else None
        return self._minutes(name, self.values.spans(name, unit or self.unit))

    def _minutes(self, name: str, spans: Sequence[Span | None]) -> list[int | None]:
        def convert(key: tuple[Span | None, Calendar]) -> int | None:
            span, calendar = key
            if span is None:
                return None
            exact = span.minutes(calendar)
            if abs(exact - round(exact)) > 1e-6:
                self.values.diagnostics.notice(
                    f"Some values of {name} were rounded to whole minutes."
                )
            return round(exact)

        if any(span and span.elapsed for span in set(spans)):
            self.values.diagnostics.problems += [
                self.table.columns[name].fault(row, "is elapsed time, and the duration is not. "
                                               "Write both in the same kind of time.")
                for row, span in enumerate(spans)
                if span and span.elapsed and self.calendars[row] is not ELAPSED
            ]  # fmt: skip
        return Memo(convert).of(zip(spans, self.calendars, strict=True))

    def _rate(self, name: str) -> list[float | None]:
        """Money for a unit of time, as money for a day."""
        rates = self.values.rates(name, signed=name in ("cost_slope", "cost_curvature"))
        unit = (self.table.columns[name].unit or self.unit).removeprefix("e")
        if unit != "day":
            self.values.diagnostics.notice(f"The column {name} was read as money for one {unit}.")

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
        shortest = list(given or [None] * len(durations))
        for row, limit in enumerate(self.minutes("crash_limit")):
            duration = durations[row]
            if limit is None or duration is None:
                continue
            if limit > duration or shortest[row] not in (None, duration - limit):
                fault = "does not fit the duration and the crash duration. Correct one of them."
                self.values.diagnostics.problems.append(
                    self.table.columns["crash_limit"].fault(row, fault)
                )
            shortest[row] = duration - limit
        return shortest

    def _work(self) -> list[float | None]:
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
        table, numbers = self.table, range(1, MOST_OPTIONS + 1)
        pairs = [(f"duration_{k}", f"cost_{k}") for k in numbers]
        pairs = [pair for pair in pairs if pair[0] in table or pair[1] in table]
        options: list[list[Option]] = [[] for _ in range(len(table) if pairs else 0)]
        for names in pairs:
            durations, costs = self.minutes(names[0]), self.values.numbers(names[1])
            blanks = [list(map(is_nothing, table.cells(name))) for name in names]
            for row, (duration, cost) in enumerate(zip(durations, costs, strict=True)):
                if duration is not None and cost is not None:
                    options[row].append(Option(duration, cost))
                elif blanks[0][row] != blanks[1][row]:
                    given, absent = names[::-1] if blanks[0][row] else names
                    fault = f"has no {absent} beside it. Give both or neither."
                    self.values.diagnostics.problems.append(table.columns[given].fault(row, fault))
        return [tuple(each) or None for each in options]

    def _imply(self, durations: list[int | None], estimates: Sequence[Estimate]) -> None:
        """A duration that is not given follows from the cheapest option, or from work and crew."""
        sources = [self.table.cells(name) for name in ("duration", "work", "duration_1")]
        for row in [row for row, duration in enumerate(durations) if duration is None]:
            estimate, day = estimates[row], self.calendars[row].day_minutes
            if estimate.options:
                durations[row] = normal_option(estimate.options).duration
            elif estimate.work is not None and (estimate.crew or not estimate.work):
                days = estimate.work / (estimate.crew or 1)
                if days > MOST_DAYS:
                    fault = "is too small for the work. Check the value."
                    self.values.diagnostics.problems.append(
                        self.table.columns["crew"].fault(row, fault)
                    )
                durations[row] = ceil(min(days, MOST_DAYS) - 1e-9) * day
            elif all(is_nothing(cells[row]) for cells in sources):
                column = self.table.columns.get("duration") or self.table.columns["id"]
                fault = "the duration is missing. Give one, or 0 for a milestone."
                self.values.diagnostics.problems.append(column.complaint(row, fault))


def _demands(cell: str, spelling: Callable[[str], str]) -> tuple[tuple[str, float], ...]:
    """Carpenter:4;Crane:1, or MS Project's Carpenter[400%],Crane."""
    demands: dict[str, float] = {}
    separator = ";" if ";" in cell else r",(?!\d)(?![^\[]*\])"
    for part in filter(None, map(plain, re.split(separator, cell[:10_000]))):
        found = _DEMAND.fullmatch(part)
        assert found, "any text is at least a name"
        amount = found[2] or found[3] or found[5] or found[6] or "1"
        try:
            units = parse_number(amount, ".") / (100 if found[4] else 1)
            if units < 0:
                raise BadValueError
        except BadValueError:
            raise BadValueError(
                f"has the amount {quoted(amount)}. Write demands as Carpenter:4;Crane:1."
            ) from None
        name = spelling(found[1])
        demands[name] = demands.get(name, 0) + units
    return tuple(demands.items())
