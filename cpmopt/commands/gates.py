"""Requirements such as `duration <= 180`. They are parsed, and never run as code."""

import operator
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.values.dates import parse_date
from cpmopt.readers.values.money import parse_money
from cpmopt.readers.values.numbers import BadValueError, plain
from cpmopt.results.base import Result, Verdict
from cpmopt.support.errors import InputError, refuse
from cpmopt.support.wording import listed, nearest, quoted

_OPERATORS = {
    "<=": operator.le, ">=": operator.ge, "==": operator.eq, "!=": operator.ne,
    "<": operator.lt, ">": operator.gt, "=": operator.eq, "≤": operator.le, "≥": operator.ge,
}  # fmt: skip
_GATE = re.compile(rf"(\w+)(?:\.([^<>=!≤≥]+?))? ?({'|'.join(_OPERATORS)}) ?([^<>=]+)")
_WORDS = {
    "status": ("optimal", "feasible", "infeasible", "unbounded", "timeout"),
    **dict.fromkeys(("critical", "on_longest_path"), ("true", "false")),
}
_TEXTS = ("id", "name", "reason", "minimised", "sense")
_TABLES = ("costs", "peak", "normal_peak")


class Gate(NamedTuple):
    text: str
    field: str
    key: str | None
    sign: str
    limit: float | date | str

    def judge(self, result: Result) -> Verdict:
        """A field without a value fails, so that no plan never passes for a cheap one."""
        found: Any = getattr(result, self.field)
        if isinstance(found, Mapping):
            if self.key not in found:
                raise InputError(
                    f"--require {quoted(self.text)}: {self.field} has {listed([*found])}."
                )
            found = found[self.key]
        value = str(found).lower() if isinstance(found, bool) else found
        if isinstance(found, datetime) and not isinstance(self.limit, datetime):
            value = (found - timedelta(minutes="finish" in self.field)).date()
        return Verdict(
            self.text, found, found is not None and _OPERATORS[self.sign](value, self.limit)
        )


def parse_gates(
    texts: Iterable[str], fields: Sequence[str], decimal: str | None = None
) -> list[Gate]:
    """`decimal` is the value of --decimal."""
    mark = Hints(decimal=decimal).decimal or "."
    gates, problems = [], []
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
        limit = limit.strip("'\"")
        if limit not in _WORDS.get(field, [limit]) or sign not in ("=", "==", "!="):
            raise BadValueError(f"must use == or != with {listed(_WORDS.get(field, ['text']))}.")
        return Gate(text, field, key, sign, limit)
    with suppress(BadValueError):
        if field.endswith("_date"):
            return Gate(text, field, key, sign, parse_date(limit))
        number = parse_money(limit.removesuffix("%"), decimal)
        return Gate(text, field, key, sign, number / 100 if limit.endswith("%") else number)
    kind = "date such as 2027-03-31" if field.endswith("_date") else "number"
    raise BadValueError(f"must compare {field} with a {kind}.")


def judged(result: Result, gates: Sequence[Gate]) -> Result:
    return (
        replace(result, requirements=tuple(gate.judge(result) for gate in gates))
        if gates
        else result
    )
