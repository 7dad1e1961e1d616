"""The values of settings and options: dates, lengths of time, money and rates.

They take what cells take, and this is the one place where they are parsed.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any, TypeVar

from cpmopt.model.calendar import DAY, to_instant
from cpmopt.model.project import Contract, Project
from cpmopt.model.time import Days, Instant
from cpmopt.readers.build.timeline import Timeline
from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.settings import Settings, setting
from cpmopt.readers.values.dates import When, date_orders, parse_when
from cpmopt.readers.values.money import parse_money, parse_rate
from cpmopt.readers.values.numbers import BadValueError, parse_number
from cpmopt.readers.values.spans import parse_span
from cpmopt.support.wording import quoted

Value = TypeVar("Value")

MOST_THREADS = 256
MOST_SEED = 2**31 - 1

_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3})+")
_LOOKS_GROUPED = re.compile(r"\+?[1-9]\d{0,2}\.\d\d0")


def own_order(text: str, diagnostics: Diagnostics) -> str | None:
    """The order of day and month in a date that stands alone."""
    return diagnostics.hints.date_order or next(iter(date_orders([text])), None)


def own_decimal(text: str, decimal: str | None) -> str | None:
    """The decimal mark of a number that stands alone. 1.500 is one and a half; 1,500 is open."""
    if decimal:
        return decimal
    is_in_doubt = "," in text and "$" not in text and "£" not in text
    return None if is_in_doubt else "."


def not_negative(amount: float) -> float:
    if amount < 0:
        raise BadValueError("is negative. Give 0 or more.")
    return amount


def parse_count(text: str, decimal: str | None = None) -> float:
    """A plain number, such as a limit on a resource or on time."""
    return not_negative(parse_number(text, own_decimal(text, decimal)))


def parse_whole(text: str, least: int, most: int) -> int:
    count = parse_count(text.replace(",", "") if _GROUPED.fullmatch(text) else text)
    if count % 1 or not least <= count <= most:
        raise BadValueError(f"will not do. Give a whole number from {least} to {most:,}.")
    return int(count)


def with_search_settings(project: Project, settings: Settings) -> Project:
    """The project with the seed and the threads that the settings state."""
    diagnostics = Diagnostics()
    stated: dict[str, Any] = {}
    for name, least, most in ("seed", 0, MOST_SEED), ("threads", 1, MOST_THREADS):
        parser = partial(parse_whole, least=least, most=most)
        if (value := setting(settings, name, parser, diagnostics)) is not None:
            stated[name] = value
    diagnostics.stop_at_problems()
    return replace(project, **stated) if stated else project


@dataclass(frozen=True)
class Options:
    """Parses values for one project: on its calendar, and in its user's notation."""

    timeline: Timeline
    diagnostics: Diagnostics
    unit: str = "day"  # of the project's durations

    @classmethod
    def of(cls, project: Project) -> "Options":
        timeline = Timeline(project.calendars(), project.start, project.dated)
        return cls(timeline, Diagnostics(Hints(**project.notation)), project.unit)

    def value(self, settings: Settings, name: str, parser: Callable[[str], Value]) -> Value | None:
        """A setting's value, or None where it is not given or is faulty."""
        return setting(settings, name, parser, self.diagnostics)

    def checked(self, project: Project) -> Project:
        """The project with the notices that parsing gave. Raises if it found a fault."""
        self.diagnostics.stop_at_problems()
        if not self.diagnostics.notices:
            return project
        notices = dict.fromkeys((*project.notices, *self.diagnostics.notices))
        return replace(project, notices=tuple(notices))

    def start(self, text: str) -> int:
        """A date or an offset, as the instant of a start."""
        return self.timeline.as_start(self._when(text))

    def finish(self, text: str) -> Instant:
        """A date or an offset, as the instant of a finish."""
        return self.timeline.as_finish(self._when(text))

    def finish_after(self, text: str, first: Instant) -> Instant:
        """The finish of a span. If nobody works in it, a bare date lasts until midnight."""
        when = self._when(text)
        last = self.timeline.as_finish(when)
        return to_instant(when) + DAY if last <= first and type(when) is date else last

    def days(self, text: str) -> Days:
        """A length of time, in working days."""
        calendar = self.timeline.calendars[0]
        span = parse_span(text, self._decimal(text))
        if span.elapsed:
            raise BadValueError("is elapsed time. Give working time, such as 5 or 2wks.")
        self._note_bare(text, "days", "2wks")
        if not text[-1].isalpha():
            return not_negative(span.terms[0].amount)
        return not_negative(span.minutes(calendar) / calendar.day_minutes)

    def count(self, text: str) -> float:
        return not_negative(parse_number(text, self._decimal(text)))

    def money(self, text: str) -> float:
        """An amount of money. It has no thousandths, so 3,000 is not in doubt."""
        return not_negative(parse_money(text, self._decimal(text) or "."))

    def rate(self, text: str) -> float:
        """Money for one working day."""
        rate = parse_rate(text, self._decimal(text) or ".")
        if rate.unit is None and rate.amount:
            self._note_bare(text.rstrip("kKmM"), "a day", f"{text}/{self.unit}")
        return not_negative(rate.per_day(self.timeline.calendars[0]))

    def contract(self, base: Contract, settings: Settings) -> Contract:
        """The contract with the terms that the settings state."""
        parsers = {
            "deadline": self.finish,
            "contract_finish": self.finish,
            "overhead": self.rate,
            "late_penalty": self.rate,
            "early_bonus": self.rate,
            "supervision_rate": self.money,
        }
        stated: dict[str, Any] = {}
        for name, parser in parsers.items():
            if (value := self.value(settings, name, parser)) is not None:
                stated[name] = value
        typed = dict(base.typed_dates)
        for name in {"deadline", "contract_finish"} & stated.keys():
            typed.pop(name, None)
            if type(when := self._when(settings[name].text)) is date:
                typed[name] = when
        stated["typed_dates"] = tuple(sorted(typed.items()))

        if prices := self.value(settings, "peak_cost", self._peak_costs):
            by_name = {
                name.casefold(): (name, price) for name, price in (*base.peak_costs, *prices)
            }
            stated["peak_costs"] = tuple(by_name.values())
        return replace(base, **stated)

    def _peak_costs(self, text: str) -> list[tuple[str, float]]:
        """Money by resource, from Crane=9000; Mason=250."""
        prices = []
        for part in filter(None, map(str.strip, re.split(r"[;\n]", text))):
            name, _, amount = map(str.strip, part.rpartition("="))
            if not name or not amount:
                raise BadValueError("is no peak cost. Write NAME=X, as in Crane=9000.")
            prices.append((name, self.money(amount)))
        return prices

    def _when(self, text: str) -> When:
        order = own_order(text, self.diagnostics)
        decimal = self.diagnostics.hints.decimal
        when = parse_when(text, order, decimal, serials=self.timeline.dated)
        if isinstance(when, int | float):
            self._note_bare(text, "days", f"{text}{self.unit}s")
        return when

    def _decimal(self, text: str) -> str | None:
        """The text's decimal mark, with a notice if it may be meant to part thousands."""
        decimal = self.diagnostics.hints.decimal
        if decimal is None and type(text) is str and _LOOKS_GROUPED.fullmatch(text):
            digits = text.replace(".", "")
            self.diagnostics.caveat(
                f"{quoted(text)} was read as {float(text):g}. For thousands, write {digits}."
            )
        return own_decimal(text, decimal)

    def _note_bare(self, text: str, meaning: str, example: str) -> None:
        """Say how a bare number was read, since in a file of weeks it is easily meant as weeks."""
        if self.unit != "day" and text[-1:].isdigit():
            self.diagnostics.caveat(
                f"The file is in {self.unit}s, but a bare deadline or rate is in days: {text} was "
                f"read as {text} {meaning}. Otherwise write {example}."
            )


def with_terms(project: Project, settings: Settings) -> Project:
    """The project under another deadline, overhead and so on."""
    if not settings:
        return project
    options = Options.of(project)
    contract = options.contract(project.contract, settings)
    return replace(options.checked(project), contract=contract)
