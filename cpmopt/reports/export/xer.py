"""A plan written back into the P6 file that it came from."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from math import inf, isclose
from typing import NamedTuple

from cpmopt.cpm.clock import clock
from cpmopt.cpm.schedule import build_schedule
from cpmopt.model.calendar import Calendar, to_datetime
from cpmopt.model.project import Activity, Constraints, Origin, Project
from cpmopt.model.time import Instant, Minutes
from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.formats.p6.xer import Record, is_utf16, parse_tables, rewritten, widen
from cpmopt.readers.values.codes import P6_CONSTRAINTS
from cpmopt.reports.export.read_back import other_finish, read
from cpmopt.reports.export.xer_units import Change, decimal, expense, move_assignment, restate
from cpmopt.results.base import Columns
from cpmopt.results.schedule import Schedule, Timing
from cpmopt.support.wording import listed

_MOMENT = "%Y-%m-%d %H:%M"
_SAME_COST = 0.005
_SAME_CREW = 1e-5  # as a share, since a printed crew is rounded
_TABLES = ("PROJECT", "TASK", "TASKRSRC", "RSRC", "PROJCOST")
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


def xer(schedule: Schedule, timing: Timing, origin: Origin) -> tuple[bytes, list[str]]:
    """The P6 file with the plan in it, and notices.

    The file is scheduled as it stands and with the plan, and only tasks that differ are replaced.
    """
    hints = Hints(project=origin.key)
    own = read(origin.data, ".xer", hints)
    choices = _choices(own, timing)
    deadline = own.contract.deadline
    before = build_schedule(own, deadline=deadline)
    after = build_schedule(own, choices.durations, deadline=deadline, holds=choices.holds)

    file = _File(origin.data)
    crews = _by_id(schedule, "crew")
    displaced: list[str] = []
    for index, activity in enumerate(own.activities):
        task = file.tasks[activity.line]
        stated = dict(task)
        _set_work(file, activity, choices.durations[index], crews.get(activity.id))
        if _expects_finish(activity):
            _set_expected_finish(task, before.columns, after.columns, index)
        if index in choices.holds:
            lost = _hold(task, activity, choices.durations[index], choices.holds[index])
            displaced += (f"{activity.id} ({P6_CONSTRAINTS[code]} {date})" for code, date in lost)
        dates = _dates(after.columns, index, activity)
        is_touched = task != stated or dates != _dates(before.columns, index, activity)
        if is_touched and not task["act_end_date"]:
            file.move(task, dates, own.float_calendar(index))
    if after.finish_date != before.finish_date:
        file.projects[origin.key]["scd_end_date"] = f"{after.finish_date:{_MOMENT}}"

    data = file.encoded()
    written = before if data == origin.data else build_schedule(read(data, ".xer", hints))
    expenses = _missing_costs(schedule, written)
    if expenses:
        data = _with_expenses(data, expenses)

    notices = list(_notices(choices, expenses, written, timing))
    notices += [*_disputed(own, after), *_overridden(own)]
    if displaced:
        notices.append(
            "P6 takes two constraints on an activity, so the levelled start replaces the one that "
            f"binds less: {listed(displaced)}."
        )
    return data, notices


def _by_id(schedule: Schedule, column: str) -> dict[str, float | None]:
    return dict(zip(schedule.columns["id"], schedule.columns[column], strict=True))


def _missing_costs(plan: Schedule, written: Schedule) -> dict[int, float]:
    """What the plan costs beyond the written file, by the line of each activity."""
    assert written.timing
    costs = _by_id(plan, "cost")
    missing = {}
    for activity, cost in zip(
        written.timing.project.activities, written.columns["cost"], strict=True
    ):
        planned = costs.get(activity.id)
        if planned is not None and abs(planned - (cost or 0)) > _SAME_COST:
            missing[activity.line] = planned - (cost or 0)
    return missing


def _with_expenses(data: bytes, costs: dict[int, float]) -> bytes:
    """The file with an expense for the task on each of these lines."""
    file = _File(data)
    keys = (each["cost_item_id"] for each in file.expenses)
    last = max((int(key) for key in keys if key.isdecimal()), default=0)
    rows = [
        expense(key, file.tasks[line], cost)
        for key, (line, cost) in enumerate(costs.items(), last + 1)
    ]

    file.make_room(len(rows))
    file = _File(file.data())
    for record, row in zip(file.expenses[-len(rows) :], rows, strict=True):
        record.update(row)
    return file.encoded()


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
    return decimal(minutes / 60)


def _expects_finish(activity: Activity) -> bool:
    return bool(activity.constraints and activity.constraints.expected_finish is not None)


def _set_expected_finish(task: Record, old: Columns, new: Columns, index: int) -> None:
    """P6 derives the remaining duration from this date, which must so move with the work."""
    columns = ("finish_date", "early_start_date", "start_date", "remaining_duration")
    if any(old[column][index] != new[column][index] for column in columns):
        task["expect_end_date"] = f"{new['finish_date'][index]:{_MOMENT}}"


def _set_work(file: "_File", activity: Activity, remaining: Minutes, crew: float | None) -> None:
    """Write an activity's remaining duration, and the units that follow from it and its crew."""
    task = file.tasks[activity.line]
    stated: Minutes = activity.to_do.duration or 0
    own_crew = activity.to_do.estimate.crew
    crew_factor = crew / own_crew if crew and own_crew else 1
    is_same_crew = isclose(crew_factor, 1, rel_tol=_SAME_CREW)
    if activity.kind or activity.finished or (remaining == stated and is_same_crew):
        return

    if _expects_finish(activity):  # its units are for the duration that the file states
        stated = 60 * float(task["remain_drtn_hr_cnt"].replace(",", ".") or 0) or stated
    if stated:
        change = Change(remaining / stated, 1 if is_same_crew else crew_factor)
        restate(task, file.assignments[task["task_id"]], file.resource_kinds, change)
    _set_duration(task, activity, remaining)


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


def _dates(columns: Columns, index: int, activity: Activity) -> dict[str, str]:
    """All of an activity's dates and floats, by P6's fields."""
    fields = _STARTED_DATES if activity.progress else _UNSTARTED_DATES
    dates = {
        field: f"{moment:{_MOMENT}}"
        for column, names in fields.items()
        if (moment := columns[column][index]) is not None
        for field in names
    }
    for column in ("total_float", "free_float"):
        if (days := columns[column][index]) is not None:
            dates[f"{column}_hr_cnt"] = _hours(days * activity.calendar.day_minutes)
    return dates


def _notices(
    choices: _Choices, expenses: dict[int, float], written: Schedule, plan: Timing
) -> Iterator[str]:
    if choices.holds:
        yield "The levelled starts are written as 'start on or after' constraints."

    if expenses:
        yield (
            "What the plan costs beyond its assignments is written as expenses, "
            f"{sum(expenses.values()):,.2f} in all."
        )

    if finish := other_finish(written, plan):
        yield (
            f"The .xer file finishes on {finish}: it takes durations in "
            "whole minutes, and none of the calendars, dates or links that options changed."
        )


def _disputed(own: Project, plan: Schedule) -> Iterator[str]:
    """Name the work that MPXJ's scheduler places in a way of its own, which may move the finish."""
    followed = {link.before for link in own.links}
    open_ended = [
        activity.id
        for index, activity in enumerate(own.activities)
        if _is_late(activity) and not activity.progress and index not in followed
    ]
    if open_ended and own.contract.deadline is not None:
        yield (
            "MPXJ may find another finish, since it moves as-late-as-possible work without a "
            f"successor to the project's must-finish date: {listed(open_ended, 4)}."
        )

    under_way = [
        own.activities[index].id
        for index in own.own_calendars
        if own.activities[index].progress and plan.columns["critical"][index]
    ]
    if under_way:
        yield (
            "MPXJ may find another finish, since it keeps started resource dependent work on the "
            f"activity's calendar, and not its resource's: {listed(under_way, 4)}."
        )


def _overridden(own: Project) -> Iterator[str]:
    """Name the finished work through which MPXJ passes a delay, although P6 does not."""
    finished = [activity.finished for activity in own.activities]
    ahead = {
        own.activities[link.after].id
        for link in own.links
        if finished[link.after] and not finished[link.before]
    }
    if ahead and own.rules.out_of_sequence == "override":
        yield (
            "MPXJ may find another finish, since in spite of progress override it passes delays "
            f"on through work that finished out of sequence: {listed(sorted(ahead), 4)}."
        )


class _File:
    """An .xer file whose projects (by key) and tasks (by line) are open to change."""

    def __init__(self, data: bytes) -> None:
        self._encoding = "utf-16" if is_utf16(data) else "latin-1"  # latin-1 keeps any bytes
        self._lines = data.decode(self._encoding).split("\n")
        self._tables = parse_tables(enumerate(self._lines, 1), _TABLES)

        self.projects = {each["proj_id"]: each for each in self._tables["PROJECT"]}
        self.tasks = {each.line: each for each in self._tables["TASK"]}
        self.expenses = self._tables["PROJCOST"]
        self.resource_kinds = {each["rsrc_id"]: each["rsrc_type"] for each in self._tables["RSRC"]}
        self.assignments: dict[str, list[Record]] = defaultdict(list)
        for each in self._tables["TASKRSRC"]:
            self.assignments[each["task_id"]].append(each)

    def move(self, task: Record, dates: dict[str, str], calendar: Calendar) -> None:
        """Give a task and its assignments all their dates, since the saved ones may be stale."""
        for assignment in self.assignments[task["task_id"]]:
            if not assignment["act_end_date"]:
                move_assignment(assignment, task, dates, calendar)
        task.update({field: value for field, value in dates.items() if field in task})

    def make_room(self, count: int) -> None:
        """Add blank lines for expenses, in a table of their own if the file has none."""
        lines = self._lines
        end = "\r" if lines[0].endswith("\r") else ""
        added = [f"%R{end}"] * count
        headers = [at for at, line in enumerate(lines) if line.split() == ["%T", "PROJCOST"]]
        if self.expenses:
            at = self.expenses[-1].line
        elif headers:
            at = headers[-1] + 2  # behind its fields
        else:
            at = max(at for at, line in enumerate(lines) if line.startswith("%E"))
            added[:0] = f"%T\tPROJCOST{end}", f"%F\tcost_item_id{end}"
        lines[at:at] = added

    def data(self) -> bytes:
        """Its lines, without the changes to their records."""
        return "\n".join(self._lines).encode(self._encoding)

    def encoded(self) -> bytes:
        lines = self._lines.copy()
        for records in self._tables.values():
            widen(lines, records)
        for record in chain.from_iterable(self._tables.values()):
            lines[record.line - 1] = rewritten(lines[record.line - 1], record)
        return "\n".join(lines).encode(self._encoding)
