"""A plan written back into the P6 file that it came from."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from math import inf
from typing import NamedTuple

from cpmopt.cpm.clock import clock
from cpmopt.cpm.schedule import build_schedule
from cpmopt.model.calendar import to_datetime
from cpmopt.model.project import Activity, Constraints, Origin, Project
from cpmopt.model.time import Instant, Minutes
from cpmopt.readers.build.project import build
from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.files.access import remembering
from cpmopt.readers.formats.load import load
from cpmopt.readers.formats.p6.xer import Record, is_utf16, parse_tables, rewritten, widen
from cpmopt.readers.values.codes import P6_CONSTRAINTS
from cpmopt.results.base import Columns
from cpmopt.results.schedule import Schedule, Timing
from cpmopt.support.wording import listed

_MOMENT = "%Y-%m-%d %H:%M"
_SAME_FINISH: Minutes = 1  # finishes that are no further apart differ by rounding alone
_START_ON_OR_AFTER, _AS_LATE_AS_POSSIBLE = "CS_MSOA", "CS_ALAP"
_FINISH_ON_OR_AFTER = "CS_MEOA"
_MANDATORY = ("CS_MANDSTART", "CS_MANDFIN")
_ON_THE_START = ("CS_MSO", "CS_MSOB")

# P6's fields for each computed column, once an activity has started.
_STARTED_DATES = {
    "early_start_date": ("early_start_date", "restart_date"),
    "early_finish_date": ("early_end_date", "reend_date"),
    "late_start_date": ("late_start_date", "rem_late_start_date"),
    "late_finish_date": ("late_end_date", "rem_late_end_date"),
}
# And before it has. A levelled start is an early start once its constraint is in the file.
_UNSTARTED_DATES = {
    "start_date": ("early_start_date", "restart_date", "target_start_date"),
    "finish_date": ("early_end_date", "reend_date", "target_end_date"),
    "late_start_date": ("late_start_date", "rem_late_start_date"),
    "late_finish_date": ("late_end_date", "rem_late_end_date"),
}


class _Constraint(NamedTuple):
    code: str
    date: str


class _Choices(NamedTuple):
    """What a plan chose, by the numbers that the activities have in the file."""

    durations: Sequence[Minutes]
    holds: dict[int, Instant]


def xer(timing: Timing, origin: Origin) -> tuple[bytes, list[str]]:
    """The P6 file with the plan in it, and notices.

    The file is scheduled as it stands and with the plan, and only what differs is replaced.
    """
    with remembering({"plan.xer": origin.data}):
        own = build(load("plan.xer", Hints(project=origin.key)))
    choices = _choices(own, timing)
    deadline = own.contract.deadline
    before = build_schedule(own, deadline=deadline)
    after = build_schedule(own, choices.durations, deadline=deadline, holds=choices.holds)

    file = _File(origin.data)
    displaced: list[str] = []
    for index, activity in enumerate(own.activities):
        task = file.tasks[activity.line]
        _set_duration(task, activity, choices.durations[index])
        if index in choices.holds:
            lost = _hold(task, activity, choices.durations[index], choices.holds[index])
            displaced += (f"{activity.id} ({P6_CONSTRAINTS[code]} {date})" for code, date in lost)
        if not task["act_end_date"]:
            for field, value in _changes(before.columns, after.columns, index, activity):
                file.move(task, field, value)
    if after.finish_date != before.finish_date:
        file.projects[origin.key]["scd_end_date"] = f"{after.finish_date:{_MOMENT}}"

    notices = list(_notices(own, choices, after, timing))
    if displaced:
        notices.append(
            "P6 takes two constraints on an activity, so the levelled start replaces the one that "
            f"binds less: {listed(displaced)}."
        )
    return file.encoded(), notices


def _choices(own: Project, plan: Timing) -> _Choices:
    """Carry a plan over to the file's own project, from which options may have made it differ."""
    rows = {activity.id: row for row, activity in enumerate(plan.project.activities)}
    durations: list[Minutes] = [activity.duration or 0 for activity in own.to_do]
    holds = {}
    for index, activity in enumerate(own.to_do):
        row = rows.get(activity.id)
        if row is None:
            continue
        if not activity.kind:
            durations[index] = round(plan.durations[row])
        if _is_late(activity) and not _is_late(plan.project.activities[row]):
            holds[index] = plan.to_come.start[row]  # levelling has settled its start
        elif row in plan.holds and plan.holds[row] > plan.early.start[row]:
            holds[index] = plan.holds[row]
    return _Choices(durations, holds)


def _is_late(activity: Activity) -> bool:
    return bool(activity.constraints and activity.constraints.late)


def _hours(minutes: Minutes) -> str:
    return f"{minutes / 60:.6f}".rstrip("0").rstrip(".")


def _set_duration(task: Record, activity: Activity, remaining: Minutes) -> None:
    """Write a new remaining duration. Started work's planned duration changes by as much."""
    saved = (activity.to_do.duration or 0) - remaining
    if not saved:
        return
    planned = (activity.duration or 0) - saved if activity.progress else remaining
    task["remain_drtn_hr_cnt"] = _hours(remaining)
    task["target_drtn_hr_cnt"] = _hours(planned)


def _hold(task: Record, activity: Activity, duration: Minutes, start: Instant) -> list[_Constraint]:
    """Keep the remaining work from starting earlier. Returns any constraint left without room."""
    when = f"{to_datetime(start):{_MOMENT}}"
    if task["act_start_date"]:
        task["resume_date"] = when
        return []

    stated = (_Constraint(task[f"cstr_type{n}"], task[f"cstr_date{n}"]) for n in ("", "2"))
    superseded = ("", _START_ON_OR_AFTER, _AS_LATE_AS_POSSIBLE)
    others = [each for each in stated if each.code not in superseded]
    others.sort(key=lambda each: _latest_start(each.code, activity, duration))

    task["cstr_type"] = _START_ON_OR_AFTER
    task["cstr_date"] = when
    task["cstr_type2"], task["cstr_date2"] = others[0] if others else ("", "")
    return others[1:]


def _latest_start(code: str, activity: Activity, duration: Minutes) -> Minutes:
    """The position to which a constraint limits the start. The least binds most."""
    if code in _MANDATORY:
        return -inf
    dates = activity.constraints or Constraints()
    limit = dates.start_by if code in _ON_THE_START else dates.finish_by
    if limit is None or code == _FINISH_ON_OR_AFTER:
        return inf
    position = clock(activity.calendar).position(limit)
    return position if code in _ON_THE_START else position - duration


def _changes(
    old: Columns, new: Columns, index: int, activity: Activity
) -> Iterator[tuple[str, str]]:
    """P6's field and its new value, for each of an activity's dates and floats that has moved."""
    dates = _STARTED_DATES if activity.progress else _UNSTARTED_DATES
    for column, fields in dates.items():
        if old[column][index] != new[column][index]:
            for field in fields:
                yield field, f"{new[column][index]:{_MOMENT}}"

    for column in ("total_float", "free_float"):
        if old[column][index] != new[column][index]:
            yield f"{column}_hr_cnt", _hours(new[column][index] * activity.calendar.day_minutes)


def _notices(own: Project, choices: _Choices, written: Schedule, plan: Timing) -> Iterator[str]:
    if choices.holds:
        yield "The levelled starts are written as 'start on or after' constraints."

    resized = [
        activity.id
        for activity, minutes in zip(own.to_do, choices.durations, strict=True)
        if minutes != activity.duration and (activity.estimate.crew or activity.estimate.resources)
    ]
    if resized:
        yield (
            "The .xer file keeps its budgeted units and costs, so a new duration means a new crew "
            f"there: {listed(resized)}."
        )

    assert written.timing
    if abs(max(written.timing.planned.finish) - max(plan.planned.finish)) > _SAME_FINISH:
        yield (
            f"The .xer file finishes on {written.finish_date:{_MOMENT}}: it takes durations in "
            "whole minutes, and none of the calendars, dates or links that options changed."
        )


class _File:
    """An .xer file whose projects (by key) and tasks (by line) are open to change."""

    def __init__(self, data: bytes) -> None:
        self._encoding = "utf-16" if is_utf16(data) else "latin-1"  # latin-1 keeps any bytes
        self._lines = data.decode(self._encoding).split("\n")
        self._tables = parse_tables(enumerate(self._lines, 1), ("PROJECT", "TASK", "TASKRSRC"))

        self.projects = {each["proj_id"]: each for each in self._tables["PROJECT"]}
        self.tasks = {each.line: each for each in self._tables["TASK"]}
        self._assignments: dict[str, list[Record]] = defaultdict(list)
        for each in self._tables["TASKRSRC"]:
            self._assignments[each["task_id"]].append(each)

    def move(self, task: Record, field: str, value: str) -> None:
        """Change a task's field, and that of each of its assignments that had the same value."""
        if field not in task:
            return
        for assignment in self._assignments[task["task_id"]]:
            if assignment.get(field) == task[field]:
                assignment[field] = value
        task[field] = value

    def encoded(self) -> bytes:
        lines = self._lines.copy()
        for records in self._tables.values():
            widen(lines, records)
        for record in chain.from_iterable(self._tables.values()):
            lines[record.line - 1] = rewritten(lines[record.line - 1], record)
        return "\n".join(lines).encode(self._encoding)
