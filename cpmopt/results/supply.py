"""The result of `allocate`, `flow` and `lp`."""

from dataclasses import dataclass, field
from typing import Any

from cpmopt.results.base import Columns, JsonRows, Result
from cpmopt.results.plans import Status


@dataclass(frozen=True, kw_only=True)
class Supply(Result):
    """How much to use of each process, and what each limit is worth."""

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

    FIGURES = "status sense objective bound gap extra_gap reason"

    @property
    def extra_gap(self) -> float | None:
        """The gap, under the name that every optimiser's result has."""
        return self.gap

    def _details(self) -> dict[str, Any]:
        return {
            "culprits": self.culprits,
            "quantities": JsonRows(self.quantity_columns),
            "limits": JsonRows(self.limits),
        }

    def table(self) -> Columns:
        return self.quantity_columns
