"""What the commands answer. A result's `to_dict` is its JSON."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from cpmopt.model.project import Link, Project
from cpmopt.model.version import FORMAT_VERSION, __version__

if TYPE_CHECKING:
    import pandas

Columns = Mapping[str, Sequence[Any]]
_PLAIN = frozenset((str, int, bool, type(None)))


def tidy(number: float) -> float:
    """A number without binary noise: an int where it is whole."""
    if isinstance(number, int):
        return number
    if number.is_integer() and abs(number) < 1e15:
        return int(number)
    rounded = round(number, 10) if -1e5 < number < 1e5 else float(f"{number:.15g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e15 else rounded


def records(columns: Columns) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def to_columns(rows: Sequence[Any], kind: type) -> Columns:
    """The public fields of some dataclass instances, by column."""
    names = [name for name in kind.__annotations__ if not name.startswith("_")]
    return {name: [getattr(row, name) for row in rows] for name in names}


@dataclass(frozen=True)
class JsonRows:
    """A large table, which stays in columns until it is written. Its numbers are tidy already."""

    columns: Columns

    def rows(self) -> list[dict[str, Any]]:
        dated = [name for name in self.columns if name.endswith("date")]
        texts = {moment: as_json(moment) for name in dated for moment in set(self.columns[name])}
        written = {name: list(map(texts.get, self.columns[name])) for name in dated}
        return records({**self.columns, **written})


def as_json(value: Any) -> Any:
    """A value in JSON's types."""
    kind = type(value)
    if kind is dict:
        return {k: item if type(item) in _PLAIN else as_json(item) for k, item in value.items()}
    if kind is list or kind is tuple:
        return list(map(as_json, value))
    if kind is JsonRows:
        return value.rows()
    if kind is datetime:
        return value.isoformat(timespec="minutes")
    return tidy(float(value)) if isinstance(value, float) else value


@dataclass(frozen=True)
class Verdict:
    """How a result stands to one requirement."""

    require: str
    value: object
    passed: bool


@dataclass(frozen=True, kw_only=True)
class Result:
    """What every result has."""

    command: str
    notices: tuple[str, ...] = ()
    requirements: tuple[Verdict, ...] = ()

    FIGURES: ClassVar[str] = ""  # the attributes that are top-level JSON fields, tables aside

    @classmethod
    def figures(cls) -> list[str]:
        return cls.FIGURES.split()

    @property
    def passed(self) -> bool | None:
        """None where nothing was required."""
        return all(each.passed for each in self.requirements) if self.requirements else None

    @property
    def _measure(self) -> str | None:
        """What the result is better for having less of. Only like measures are compared."""
        return None

    def to_dict(self) -> dict[str, Any]:
        """The result as `--format json` prints it."""
        return {key: as_json(value) for key, value in self._fields().items()}

    def _fields(self) -> dict[str, Any]:
        head = {"command": self.command, "version": __version__, "format": FORMAT_VERSION}
        figures = {name: getattr(self, name) for name in (*self.figures(), "passed")}
        gates = list(map(vars, self.requirements))
        return {
            **head,
            "notices": self.notices,
            **figures,
            "requirements": gates,
            **self._details(),
        }

    def to_frame(self) -> pandas.DataFrame:
        """The result's main table, with the columns of its JSON."""
        import pandas

        return pandas.DataFrame(dict(self._table()))

    def _details(self) -> dict[str, Any]:
        raise NotImplementedError

    def _table(self) -> Columns:
        raise NotImplementedError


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


@dataclass(frozen=True)
class Times:
    """The start and finish instants of every activity."""

    start: list[float]
    finish: list[float]

    @classmethod
    def of(cls, ends: list[float]) -> Times:
        """From a pass, which has each activity's start and then its finish."""
        return cls(ends[::2], ends[1::2])


@dataclass(frozen=True)
class Timing:
    """A schedule in the engine's own units, for the code that draws or saves it."""

    project: Project
    durations: Sequence[float]  # of the work that remains
    planned: Times
    to_come: Times  # the planned dates of the work that remains
    early: Times
    late: Times
    driving: Sequence[Link]  # the links of the longest path
    holds: Mapping[int, float]  # the starts that the plan keeps back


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
    """When each activity runs. Dates are None for a project without a start date."""

    duration: float | None = None
    start_date: datetime | None = None
    finish_date: datetime | None = None
    deadline: float | None = None
    critical_path: tuple[str, ...] = ()  # one chain of the longest path, first to last
    compared: int | None = None  # activities with saved dates
    differing: int | None = None
    differences: tuple[Difference, ...] = ()
    _columns: Columns = field(default_factory=dict, repr=False)
    _lists: bool = field(default=False, repr=False)  # whether the differences were asked for
    _summaries: Columns = field(default_factory=dict, repr=False)
    _timing: Timing | None = field(default=None, repr=False, compare=False)

    FIGURES = "duration start_date finish_date deadline least_float compared differing"

    @cached_property
    def activities(self) -> Mapping[str, ScheduledActivity]:
        """The activities by id, in the file's order."""
        return {row["id"]: ScheduledActivity(**row) for row in records(self._columns)}

    @property
    def least_float(self) -> float | None:
        return min(self._columns.get("total_float", ()), default=None)

    @property
    def _measure(self) -> str | None:
        return "duration"

    def _details(self) -> dict[str, Any]:
        return {
            "critical_path": self.critical_path,
            "differences": list(map(vars, self.differences)),
            "activities": JsonRows(self._columns),
            "summaries": records(self._summaries),
        }

    def _table(self) -> Columns:
        return self._columns


@dataclass(frozen=True)
class Step:
    """One activity on a chain, and what holds it there."""

    dates: str  # "early" or "late"
    id: str
    name: str | None
    start: float
    finish: float
    start_date: datetime | None
    finish_date: datetime | None
    set_by: str
    also: str | None  # other causes that give the same dates


@dataclass(frozen=True, kw_only=True)
class Explanation(Result, ScheduledActivity):
    """An activity, and the chains that set its early and late dates, each in order of time."""

    steps: tuple[Step, ...]
    _schedule: Schedule = field(repr=False, compare=False)

    FIGURES = " ".join(ScheduledActivity.__annotations__)

    def _details(self) -> dict[str, Any]:
        return {"steps": records(self._table())}

    def _table(self) -> Columns:
        return to_columns(self.steps, Step)
