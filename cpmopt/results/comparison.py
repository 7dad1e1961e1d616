"""The result of a batch."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from cpmopt.results.base import Columns, Result, as_json, to_columns
from cpmopt.results.exit_codes import ANSWERED

TIME_MEASURES = ("duration", "levelled duration")  # of these, the best is the first to finish


@dataclass(frozen=True, slots=True)
class Row:
    """One scenario's outcome. `error` also holds the reason why it is infeasible."""

    name: str
    project: str
    command: str
    options: Mapping[str, Any]
    input_hash: str
    status: str | None = None
    objective: float | None = None
    gap: float | None = None
    measure: str | None = None  # what the objective is of, such as cost or man count
    duration: float | None = None
    finish_date: datetime | None = None
    objective_change: float | None = None
    duration_change: float | None = None
    best: bool = False
    passed: bool | None = None
    failed: tuple[str, ...] = ()
    error: str | None = None
    exit_code: int = ANSWERED
    notices: tuple[str, ...] = ()
    finish_change: int | None = None  # calendar days after the baseline's finish
    extra_gap: float | None = None
    on_time: float | None = None  # of a simulation
    p80_duration: float | None = None
    slip: float | None = None  # of a comparison of two revisions

    def to_dict(self) -> dict[str, Any]:
        return {name: as_json(getattr(self, name)) for name in Row.__annotations__}

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "Row":
        """The reverse of `to_dict`."""
        fields = {**saved, "failed": tuple(saved["failed"]), "notices": tuple(saved["notices"])}
        if saved["finish_date"]:
            fields["finish_date"] = datetime.fromisoformat(saved["finish_date"])
        return cls(**fields)


def are_dated(rows: Iterable[Row]) -> bool:
    """Whether all have a finish date. Working days of different weeks are not comparable."""
    return all(row.finish_date for row in rows)


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    """The scenarios of a batch, side by side."""

    baseline: str | None
    scenarios: tuple[Row, ...]
    title: str = field(repr=False)

    FIGURES = "baseline"

    @property
    def passed(self) -> bool | None:
        verdicts = {row.passed for row in self.scenarios} - {None}
        return all(verdicts) if verdicts else None

    @property
    def exit_code(self) -> int:
        """The gravest of the scenarios' codes, which is the lowest apart from success."""
        troubles = {row.exit_code for row in self.scenarios} - {ANSWERED}
        return min(troubles, default=ANSWERED)

    def _details(self) -> dict[str, Any]:
        return {"scenarios": [row.to_dict() for row in self.scenarios]}

    def table(self) -> Columns:
        columns = dict(to_columns(self.scenarios, Row))
        del columns["notices"]
        columns["failed"] = ["; ".join(each) for each in columns["failed"]]
        columns["options"] = list(map(_options_text, columns["options"]))
        return columns


def _options_text(options: Mapping[str, Any]) -> str:
    """Options as NAME=VALUE, once for each value of a repeated one."""
    pairs = []
    for name, value in options.items():
        values = value if isinstance(value, list | tuple) else [value]
        pairs += [f"{name}={each}" for each in values]
    return "; ".join(pairs)
