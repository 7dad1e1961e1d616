"""Requirements such as `duration <= 180`. They are parsed, and never run as code."""

import operator
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.values.dates import parse_date
from cpmopt.readers.values.money import parse_money
from cpmopt.readers.values.numbers import BadValueError, plain
from cpmopt.reports.document import last_day
from cpmopt.results.base import Result, Verdict
from cpmopt.support.errors import InputError, refuse
from cpmopt.support.numbers import tidy
from cpmopt.support.wording import listed, nearest, quoted

_OPERATORS = {
    "<=": operator.le, ">=": operator.ge, "==": operator.eq, "!=": operator.ne,
    "<": operator.lt, ">": operator.gt, "=": operator.eq, "≤": operator.le, "≥": operator.ge,
}  # fmt: skip
_GATE = re.compile(rf"(\w+)(?:\.([^<>=!≤≥]+?))? ?({'|'.join(_OPERATORS)}) ?([^<>=]+)")

# Fields are numbers, except those listed here and those whose names have _date in them.
_WORDS = {
    "status": ("optimal", "feasible", "infeasible", "unbounded", "timeout"),
    "by": ("day", "week", "month"),
    "critical": ("true", "false"),
    "on_longest_path": ("true", "false"),
}
_TEXTS = ("id", "name", "reason", "minimised", "sense")
_TABLES = ("costs", "peak", "normal_peak", "causes")


class Gate(NamedTuple):
    """A requirement, written as FIELD SIGN LIMIT or FIELD.KEY SIGN LIMIT."""

    text: str
    field: str
    key: str | None
    sign: str
    limit: float | date | str

    def judge(self, result: Result) -> Verdict:
        """Whether the result meets it.

        A field without a value fails, so that having no plan never passes for a cheap one.
        """
        value = self._value(result)
        if value is None:
            return Verdict(self.text, value, passed=False)

        comparable = self._comparable(value)
        if isinstance(self.limit, int | float) and not isinstance(comparable, Real):
            raise InputError(
                f"--require {quoted(self.text)}: {self.field} is no number. Name another field."
            )
        return Verdict(self.text, value, _OPERATORS[self.sign](comparable, self.limit))

    def with_decimal_point(self) -> str:
        """The requirement as it is written where the decimal mark is a point."""
        if not isinstance(self.limit, int | float):
            return self.text
        figure = f"{self.field}.{self.key}" if self.key else self.field
        return f"{figure} {self.sign} {Decimal(repr(tidy(self.limit))):f}"

    def _value(self, result: Result) -> Any:
        value = getattr(result, self.field)
        if not isinstance(value, Mapping):
            return value
        if self.key not in value:
            raise InputError(f"--require {quoted(self.text)}: {self.field} has {listed([*value])}.")
        return value[self.key]

    def _comparable(self, value: Any) -> Any:
        """The value in the limit's terms: a word for a bool, and a day if the limit is one."""
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, datetime) and not isinstance(self.limit, datetime):
            moment = last_day(value) if "finish" in self.field else value
            return moment.date()
        return value


def judged(result: Result, gates: Sequence[Gate]) -> Result:
    """The result with a verdict on each requirement."""
    if not gates:
        return result
    return replace(result, requirements=tuple(gate.judge(result) for gate in gates))


def parse_gates(
    texts: Iterable[str], fields: Sequence[str], decimal: str | None = None
) -> list[Gate]:
    """Parse requirements on these fields, or refuse all the faulty ones at once.

    `decimal` is the value of --decimal.
    """
    mark = Hints(decimal=decimal).decimal or "."
    gates = []
    problems = []
    for text in texts:
        try:
            gates.append(_parse(plain(text), fields, mark))
        except BadValueError as error:
            problems.append(f"--require {quoted(text)} {error}")

    refuse(problems)
    return gates


def _parse(text: str, fields: Sequence[str], decimal: str) -> Gate:
    found = _GATE.fullmatch(text)
    if not found:
        raise BadValueError("is not a requirement. Write one such as 'duration <= 180'.")

    field, key, sign, limit = found.groups()
    if field not in fields:
        hint = nearest(field, fields) or f" The fields are {listed(fields, 30)}."
        raise BadValueError(f"names no field of this command's result.{hint}")
    if (field in _TABLES) != (key is not None):
        raise BadValueError(
            f"must name one figure. Only {listed(_TABLES)} take a .NAME, and need one."
        )

    if field in _WORDS or field in _TEXTS:
        return Gate(text, field, key, sign, _text_limit(field, sign, limit))
    if "_date" in field:
        return Gate(text, field, key, sign, _date_limit(field, limit))
    return Gate(text, field, key, sign, _number_limit(field, limit, decimal))


def _text_limit(field: str, sign: str, written: str) -> str:
    limit = written.strip("'\"")
    words = _WORDS.get(field)
    if (words and limit not in words) or sign not in ("=", "==", "!="):
        raise BadValueError(f"must use == or != with {listed(words or ['text'])}.")
    return limit


def _date_limit(field: str, written: str) -> date:
    try:
        return parse_date(written)
    except BadValueError:
        raise BadValueError(f"must compare {field} with a date such as 2027-03-31.") from None


def _number_limit(field: str, written: str, decimal: str) -> float:
    try:
        number = parse_money(written.removesuffix("%"), decimal)
    except BadValueError:
        raise BadValueError(f"must compare {field} with a number.") from None
    return number / 100 if written.endswith("%") else number
