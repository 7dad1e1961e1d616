"""The data from which the page's script draws a bar chart."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from cpmopt.cpm.stamps import Stamps
from cpmopt.model.calendar import DAY, EPOCH
from cpmopt.model.time import Instant
from cpmopt.reports.describe.schedules import chosen_rows, span
from cpmopt.reports.document import View, number, visible
from cpmopt.reports.html.drivers import drivers, imposed_dates
from cpmopt.reports.programme import ProgrammeRow, programme
from cpmopt.results.base import Columns
from cpmopt.results.plans import Plan
from cpmopt.results.schedule import Schedule

PLACES = 4  # of a day on the axis, which is under a minute

Span = tuple[float, float]


class _Texts(NamedTuple):
    """A row's cells. Each field's name is the class of its column."""

    id: str
    name: str
    days: str
    crew: str
    start: str
    finish: str
    float: str


class _Row(NamedTuple):
    """It reaches the script as a list, which keeps the page small. Times are places on the axis."""

    activity: int | None  # None for a summary
    level: int
    texts: _Texts
    critical: bool
    work: Span
    done: float | None
    slack: float | None  # where its float ends
    baseline: Span | None
    before: Span | None


def bar_chart(schedule: Schedule, view: View, *, with_before: bool) -> dict[str, Any] | None:
    """The whole outline, of which --depth only sets the opening fold. None without any rows."""
    shown = chosen_rows(schedule.columns, view, "start")
    if not shown or schedule.timing is None:
        return None

    project = schedule.timing.project
    depth = view.paperwork.depth
    chart = _Chart(schedule, with_before=with_before)
    outline = programme(schedule, shown, outlined=view.sort is None or bool(depth))
    rows = list(map(chart.row, outline))
    return {
        "columns": _Texts._fields,
        "rows": rows,
        "depth": depth,
        "epoch": f"{EPOCH:%Y-%m-%d}" if project.dated else None,
        "dataDate": chart.place_of(project.shown_data_date),
        "deadline": chart.place_of(project.contract.deadline),
        "activities": project.work_count,
        "drivers": drivers(schedule),
        "imposed": imposed_dates(project),
    }


class _Chart:
    def __init__(self, schedule: Schedule, *, with_before: bool) -> None:
        assert schedule.timing
        self.timing = schedule.timing
        self.columns = schedule.columns
        self.offsets = Stamps(self.timing.project).offset
        self.dates = _date_texts(schedule.columns)
        self.summary_dates = _date_texts(schedule.summary_columns)

        plan = schedule if isinstance(schedule, Plan) else None
        self.has_crews = plan is not None and plan.command in ("crew", "supervise")
        self.before = plan.times_before if plan and with_before else None
        self.changes = {each.id: each for each in plan.changes} if plan and with_before else {}

    def place(self, instant: Instant) -> float:
        """Calendar days where the project has dates, else working days."""
        days = instant / DAY if self.timing.project.dated else self.offsets[instant]
        return round(days, PLACES)

    def place_of(self, instant: Instant | None) -> float | None:
        return None if instant is None else self.place(instant)

    def row(self, row: ProgrammeRow) -> _Row:
        return _Row(
            activity=None if row.is_summary else row.position,
            level=row.level,
            texts=self._texts(row),
            critical=row.is_critical,
            work=self._span(row.start, row.finish),
            done=self.place_of(row.done_until),
            slack=self._slack(row),
            baseline=self._span(*row.baseline) if row.baseline else None,
            before=self._before(row.members),
        )

    def _span(self, start: Instant, finish: Instant) -> Span:
        return self.place(start), self.place(finish)

    def _slack(self, row: ProgrammeRow) -> float | None:
        # Late dates know nothing of the resources that a levelled plan waits for.
        if row.is_summary or row.total_float <= 0 or self.before or self.timing.holds:
            return None
        return self.place(max(row.finish, self.timing.late.finish[row.position]))

    def _before(self, members: Sequence[int]) -> Span | None:
        if self.before is None:
            return None
        start = min(self.before.start[index] for index in members)
        return self._span(start, max(self.before.finish[index] for index in members))

    def _texts(self, row: ProgrammeRow) -> _Texts:
        start, finish = (self.summary_dates if row.is_summary else self.dates)[row.position]
        days, crew = number(row.days), ""
        if not row.is_summary:
            days, crew = self._days_and_crew(row)
        name = visible(row.name or "")
        is_done = all(self.timing.project.activities[index].finished for index in row.members)
        spare = "" if is_done else number(row.total_float)
        return _Texts(visible(row.id), name, days, crew, start, finish, spare)

    def _days_and_crew(self, row: ProgrammeRow) -> tuple[str, str]:
        crew = self.columns["crew"][row.position] if self.has_crews else None
        change = self.changes.get(row.id)
        if change is None:
            return number(row.days), _changed(None, crew)

        # A change is one of the work that remains.
        days_before = change.duration_before
        if days_before is not None:
            days_before += row.days - change.duration
        return _changed(days_before, row.days), _changed(change.crew_before, crew)


def _changed(before: float | None, after: float | None) -> str:
    if after is None:
        return ""
    if before is None or number(before) == number(after):
        return number(after)
    return f"{number(before)} → {number(after)}"


def _date_texts(columns: Columns) -> list[tuple[str, str]]:
    """Each row's start and finish, as the tables show them."""
    if not columns["id"]:
        return []
    starts, finishes = span(columns)
    return list(zip(starts.texts(), finishes.texts(), strict=True))
