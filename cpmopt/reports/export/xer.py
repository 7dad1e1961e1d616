"""A plan written back into the P6 file that it came from."""

from collections.abc import Iterator

from cpmopt.cpm.schedule import build_schedule
from cpmopt.model.calendar import to_datetime
from cpmopt.model.project import Activity, Origin
from cpmopt.readers.build.project import build
from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.files.access import remembering
from cpmopt.readers.formats.load import load
from cpmopt.results.schedule import Schedule, Timing
from cpmopt.support.wording import listed

# Each computed column, and P6's fields for it: of the activity, then only before it has started.
_DATES = {
    "early_start_date": (("early_start_date", "restart_date"), "target_start_date"),
    "early_finish_date": (("early_end_date", "reend_date"), "target_end_date"),
    "late_start_date": (("late_start_date", "rem_late_start_date"), None),
    "late_finish_date": (("late_end_date", "rem_late_end_date"), None),
}


def xer(timing: Timing, origin: Origin) -> tuple[bytes, list[str]]:
    """The file is scheduled as it stands and with the plan, and only what differs is replaced."""
    with remembering({"plan.xer": origin.data}):
        own = build(load("plan.xer", Hints(project=origin.key)))
    rows = {activity.id: row for row, activity in enumerate(timing.project.activities)}
    order = [rows.get(activity.id) for activity in own.to_do]
    durations = [
        activity.duration or 0 if row is None or activity.kind else round(timing.durations[row])
        for activity, row in zip(own.to_do, order, strict=True)
    ]
    holds = {
        i: timing.holds[row]
        for i, row in enumerate(order)
        if row is not None and row in timing.holds
    }
    holds = {i: at for i, at in holds.items() if at > timing.early.start[order[i] or 0]}
    for index, (activity, row) in enumerate(zip(own.to_do, order, strict=True)):
        if row is not None and _late(activity) and not _late(timing.project.activities[row]):
            holds[index] = timing.to_come.start[row]  # levelling has settled its start
    before = build_schedule(own, deadline=own.contract.deadline)
    after = build_schedule(own, durations, deadline=own.contract.deadline, holds=holds)
    assert after.timing

    encoding = "utf-16" if b"\0" in origin.data[:20] else "latin-1"  # latin-1 keeps any bytes
    file = _File(origin.data.decode(encoding), origin.key)
    for index, activity in enumerate(own.to_do):
        task = file.row(activity.line)
        if saved := (activity.duration or 0) - durations[index]:
            task["remain_drtn_hr_cnt"] = _hours(durations[index])
            task["target_drtn_hr_cnt"] = _hours(
                (own.activities[index].duration or 0) - saved
                if activity.progress
                else durations[index]
            )
        if index in holds:
            _hold(task, _stamp(holds[index]))
        if not task.get("act_end_date"):
            file.move_dates(
                task,
                _changes(
                    before,
                    after,
                    index,
                    activity.calendar.day_minutes,
                    started=bool(activity.progress),
                ),
            )
    if after.finish_date != before.finish_date:
        file.project["scd_end_date"] = f"{after.finish_date:%Y-%m-%d %H:%M}"
    notices = ["The levelled starts are written as 'start on or after' constraints."] * bool(holds)
    if resized := [
        activity.id
        for activity, minutes in zip(own.to_do, durations, strict=True)
        if minutes != activity.duration and (activity.estimate.crew or activity.estimate.resources)
    ]:
        notices.append(
            "The .xer file keeps its budgeted units and costs, so a new duration means a new crew "
            f"there: {listed(resized)}."
        )
    if abs(max(after.timing.planned.finish) - max(timing.planned.finish)) > 1:
        notices.append(
            f"The .xer file finishes on {after.finish_date:%Y-%m-%d %H:%M}: it takes durations in "
            "whole minutes, and none of the calendars, dates or links that options changed."
        )
    return file.text().encode(encoding), notices


def _late(activity: Activity) -> bool:
    return bool(activity.constraints and activity.constraints.late)


def _hours(minutes: float) -> str:
    return f"{minutes / 60:.6f}".rstrip("0").rstrip(".")


def _stamp(instant: float) -> str:
    return f"{to_datetime(instant):%Y-%m-%d %H:%M}"


def _hold(task: dict[str, str], when: str) -> None:
    if task.get("act_start_date"):
        task["resume_date"] = when
        return
    if task.get("cstr_type") not in ("", "CS_MSOA", "CS_ALAP") and not task.get("cstr_type2"):
        task["cstr_type2"], task["cstr_date2"] = task["cstr_type"], task["cstr_date"]
    task["cstr_type"], task["cstr_date"] = "CS_MSOA", when


def _changes(
    before: Schedule, after: Schedule, index: int, day: int, *, started: bool
) -> Iterator[tuple[str, str]]:
    old, new = before.columns, after.columns
    for column, (fields, planned) in _DATES.items():
        # A levelled start is an early start once its constraint is in the file.
        source = column if started else column.removeprefix("early_")
        if old[source][index] != new[source][index]:
            for name in (*fields, *[planned] * (not started)):
                yield name or "", f"{new[source][index]:%Y-%m-%d %H:%M}"
    for column in ("total_float", "free_float"):
        if old[column][index] != new[column][index]:
            yield f"{column}_hr_cnt", _hours(new[column][index] * day)


class _File:
    """The lines of an .xer file, with the rows of one project's tasks open to change."""

    def __init__(self, text: str, project: str) -> None:
        self._lines = text.split("\n")
        self._rows: dict[int, tuple[list[str], dict[str, str]]] = {}
        self._assignments: dict[str, list[dict[str, str]]] = {}
        table, fields = "", list[str]()
        for number, line in enumerate(self._lines, 1):
            cells = line.rstrip("\r").split("\t")
            if cells[0] == "%T":
                table = cells[-1].strip()
            elif cells[0] == "%F":
                fields = [cell.strip() for cell in cells]
            elif cells[0] == "%R" and table in ("PROJECT", "TASK", "TASKRSRC"):
                row = dict(zip(fields, cells, strict=False))
                self._rows[number] = fields, row
                if table == "PROJECT" and row.get("proj_id") == project:
                    self.project = row
                elif table == "TASKRSRC":
                    self._assignments.setdefault(row.get("task_id", ""), []).append(row)

    def row(self, line: int) -> dict[str, str]:
        return self._rows[line][1]

    def move_dates(self, task: dict[str, str], changes: Iterator[tuple[str, str]]) -> None:
        """An assignment that shared a date with its activity moves with it."""
        for name, value in changes:
            for row in (*self._assignments.get(task["task_id"], ()), task):
                if name in row and row[name] == task.get(name):
                    row[name] = value

    def text(self) -> str:
        for number, (fields, row) in self._rows.items():
            line = self._lines[number - 1]
            body = line.rstrip("\r")
            cells = body.split("\t")
            cells[: len(fields)] = [row[name] for name in fields[: len(cells)]]
            self._lines[number - 1] = "\t".join(cells) + line[len(body) :]
        return "\n".join(self._lines)
