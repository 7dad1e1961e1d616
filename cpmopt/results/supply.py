"""The result of `allocate`, `flow` and `lp`."""

from dataclasses import dataclass, field
from typing import Any

from cpmopt.results.base import Columns, JsonRows, Result
from cpmopt.results.plans import Status


@dataclass(frozen=True, kw_only=True)
class Supply(Result):
    status: Status
    sense: str  # "minimise" or "maximise"
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    reason: str | None = None
    culprits: tuple[str, ...] = ()  # the limits that conflict, or the processes without one
    title: str = field(repr=False)
    quantity_columns: Columns = field(default_factory=dict, repr=False)
    limits: Columns = field(default_factory=dict, repr=False)

    FIGURES = "status sense objective bound gap reason"

    @property
    def measure(self) -> str | None:
        return "value" if self.sense == "maximise" else "supply cost"

    def _details(self) -> dict[str, Any]:
        tables = {"quantities": JsonRows(self.quantity_columns), "limits": JsonRows(self.limits)}
        return {"culprits": self.culprits, **tables}

    def table(self) -> Columns:
        return self.quantity_columns
