"""The result of the DCMA 14-point check."""

from dataclasses import dataclass, field
from typing import Any, Literal

from cpmopt.results.base import Columns, Result, records, to_columns
from cpmopt.results.schedule import Schedule


@dataclass(frozen=True)
class Check:
    """One of the 14 points."""

    number: int
    name: str  # also the name of its threshold
    title: str
    status: Literal["pass", "fail", "not assessed"]
    value: float | None
    limit: str
    offenders: tuple[str, ...] = ()  # activity ids, or links as BEFORE>AFTER
    note: str | None = None

    @property
    def unit(self) -> str:
        """The value is a percentage where its limit is one."""
        return "%" if self.limit.endswith("%") else ""


@dataclass(frozen=True, kw_only=True)
class Audit(Result):
    """How a schedule stands to the DCMA 14 points.

    Public are `checks`, `failures` and `assessed`, and what every result has. `passed` is false
    if any point fails. The others, such as `schedule`, are internal.
    """

    checks: tuple[Check, ...]
    schedule: Schedule = field(repr=False, compare=False)

    FIGURES = "failures assessed"

    @property
    def failures(self) -> int:
        return sum(check.status == "fail" for check in self.checks)

    @property
    def assessed(self) -> int:
        return sum(check.status != "not assessed" for check in self.checks)

    @property
    def passed(self) -> bool:
        return not self.failures and super().passed is not False

    def _details(self) -> dict[str, Any]:
        return {"checks": records(to_columns(self.checks, Check))}

    def table(self) -> Columns:
        offenders = [";".join(check.offenders) for check in self.checks]
        return {**to_columns(self.checks, Check), "offenders": offenders}
