"""The result of `schedule`, which every plan is too."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

from cpmopt.model.project import LEVEL_OF_EFFORT, Link, Project
from cpmopt.model.time import Days, Instant, Minutes
from cpmopt.results.base import Columns, JsonRows, Result, records


@dataclass(frozen=True)
class ScheduledActivity:
    """One activity of a schedule. Offsets, durations and floats are working days."""

    id: str
    name: str | None
    duration: float
    remaining_duration: float
    crew: float | None
    cost: float | None
    start: float
    finish: float
    early_start: float
    early_finish: float
    late_start: float
    late_finish: float
    start_date: datetime | None
    finish_date: datetime | None
    early_start_date: datetime | None
    early_finish_date: datetime | None
    late_start_date: datetime | None
    late_finish_date: datetime | None
    total_float: float
    free_float: float
    safety_float: float
    independent_float: float
    critical: bool
    on_longest_path: bool
    option: int | None = None  # the number of the option in use


@dataclass(frozen=True)
class Times:
    """The start and finish instants of every activity."""

    start: list[Instant]
    finish: list[Instant]

    @classmethod
    def of(cls, ends: list[Instant]) -> Times:
        """From a pass, which has each activity's start and then its finish."""
        return cls(ends[::2], ends[1::2])

    def at(self, index: int, end: str) -> Instant:
        """An activity's start ("S") or finish ("F")."""
        return (self.finish if end == "F" else self.start)[index]


@dataclass(frozen=True)
class Timing:
    """A schedule in the engine's own units, for the code that draws or saves it."""

    project: Project
    durations: Sequence[Minutes]  # of the work that remains
    planned: Times
    to_come: Times  # the planned dates of the work that remains
    early: Times
    late: Times
    driving: Sequence[Link]  # the links of the longest path
    holds: Mapping[int, Instant]  # the starts that the plan keeps back


def least_float(project: Project, floats: Sequence[Days], indices: Iterable[int]) -> Days:
    """The least float of these activities. Finished work and level of effort have none to count."""
    activities = project.activities
    counted = (
        floats[index]
        for index in indices
        if not activities[index].finished and activities[index].kind != LEVEL_OF_EFFORT
    )
    return min(counted, default=0)


@dataclass(frozen=True)
class Difference:
    """A date that the file saved, and the one computed in its place."""

    id: str
    name: str | None
    field: str
    saved: str
    computed: str


@dataclass(frozen=True, kw_only=True)
class Schedule(Result):
    """When each activity runs. Dates are None for a project without a start date.

    Public are `duration`, `start_date`, `finish_date`, `deadline`, `least_float`, `critical_path`,
    `activities`, `compared`, `differing` and `differences`, and what every result has. Summaries
    and links are in `to_dict()`. The others, such as `columns` and `timing`, are internal.
    """

    duration: Days | None = None
    start_date: datetime | None = None
    finish_date: datetime | None = None
    deadline: Days | None = None
    critical_path: tuple[str, ...] = ()  # one chain of the longest path, first to last
    compared: int | None = None  # activities with saved dates
    differing: int | None = None
    differences: tuple[Difference, ...] = ()

    columns: Columns = field(default_factory=dict, repr=False)  # the fields of ScheduledActivity
    lists_differences: bool = field(default=False, repr=False)  # whether they were asked for
    summary_columns: Columns = field(default_factory=dict, repr=False)
    timing: Timing | None = field(default=None, repr=False, compare=False)
    # Works out the links, which only JSON needs.
    links_of: Callable[[Timing], Columns] | None = field(default=None, repr=False, compare=False)

    FIGURES = "duration start_date finish_date deadline least_float compared differing"

    @cached_property
    def activities(self) -> Mapping[str, ScheduledActivity]:
        """The activities by id, in the file's order."""
        return {row["id"]: ScheduledActivity(**row) for row in records(self.columns)}

    @property
    def least_float(self) -> Days | None:
        if self.timing is None:
            return None
        floats = self.columns["total_float"]
        return least_float(self.timing.project, floats, range(len(floats)))

    def _details(self) -> dict[str, Any]:
        links = self.links_of(self.timing) if self.links_of and self.timing else {}
        return {
            "critical_path": self.critical_path,
            "differences": list(map(vars, self.differences)),
            "activities": JsonRows(self.columns),
            "summaries": records(self.summary_columns),
            "links": JsonRows(links),
        }

    def table(self) -> Columns:
        if any(self.columns.get("option", ())):
            return self.columns
        return {name: values for name, values in self.columns.items() if name != "option"}
