"""The units, costs and assignments of a P6 file, restated for a plan."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from cpmopt.cpm.clock import clock
from cpmopt.model.calendar import Calendar, to_datetime, to_instant
from cpmopt.readers.formats.p6.xer import Record

_EXPENSE = "Cost of the plan (cpmopt)"
# An assignment's pairs of dates, each with the lag, the units and the pace that place it.
_REMAINING = ("relag_drtn_hr_cnt", "remain_qty", "remain_qty_per_hr")
_SPANS = {
    ("restart_date", "reend_date"): _REMAINING,
    ("rem_late_start_date", "rem_late_end_date"): _REMAINING,
    ("target_start_date", "target_end_date"): (
        "target_lag_drtn_hr_cnt",
        "target_qty",
        "target_qty_per_hr",
    ),
}


class Change(NamedTuple):
    """An activity's remaining duration and its crew in the plan, as multiples of the file's."""

    duration: float
    crew: float


def decimal(number: float, places: int = 6) -> str:
    return f"{number:.{places}f}".rstrip("0").rstrip(".")


def restate(
    task: Record, assignments: Iterable[Record], kinds: dict[str, str], change: Change
) -> None:
    """Labour follows the crew, machines stay for the whole duration, and materials are fixed."""
    labour = change.crew * change.duration
    _scale_totals(task, "work_qty", labour)
    _scale_totals(task, "equip_qty", change.duration)

    for each in assignments:
        if each["act_end_date"]:
            continue
        kind = each["rsrc_type"] or kinds.get(each["rsrc_id"], "")
        units = {"RT_Mat": 1, "RT_Equip": change.duration}.get(kind, labour)
        _scale_totals(each, "qty", units)
        _scale_totals(each, "cost", units)

        _scale(each, "relag_drtn_hr_cnt", change.duration)
        pace = units / change.duration if change.duration else 1
        _scale(each, "remain_qty_per_hr", pace)
        if not task["act_start_date"]:
            _scale(each, "target_lag_drtn_hr_cnt", change.duration)
            _scale(each, "target_qty_per_hr", pace)


def move_assignment(
    assignment: Record, task: Record, dates: dict[str, str], calendar: Calendar
) -> None:
    """Place an assignment within its task's new dates. An end that was the task's stays so."""
    own = clock(calendar)
    for ends, (lag, units, pace) in _SPANS.items():
        if not all(end in dates for end in ends):
            continue
        start, finish = (to_instant(datetime.fromisoformat(dates[end])) for end in ends)
        shares_start, shares_finish = (assignment[end] == task[end] for end in ends)

        if not shares_start and (hours := _number(assignment, lag)) > 0:
            start = min(finish, round(own.start_at(own.position(start) + 60 * hours)))
        if not shares_finish and _number(assignment, pace) > 0:
            minutes = round(60 * _number(assignment, units) / _number(assignment, pace))
            if 0 < minutes < own.position(finish) - own.position(start):
                finish = round(own.finish_at(own.position(start) + minutes))

        for end, instant in zip(ends, (start, finish), strict=True):
            if end in assignment:
                assignment[end] = f"{to_datetime(instant):%Y-%m-%d %H:%M}"


def _scale_totals(record: Record, name: str, factor: float) -> None:
    """Scale what remains. Once work has begun, the budget changes by as much and no more."""
    budget, rest = f"target_{name}", f"remain_{name}"
    if record["act_start_date"] and record[rest] and _number(record, budget):
        added = (factor - 1) * _number(record, rest)
        _scale(record, budget, max(0, 1 + added / _number(record, budget)))
    else:
        _scale(record, budget, factor)
    _scale(record, rest, factor)


def _scale(record: Record, field: str, factor: float) -> None:
    old = _number(record, field)
    if decimal(old * factor, 8) != decimal(old, 8):
        new = decimal(old * factor, 8)
        record[field] = new.replace(".", ",") if "," in record[field] else new


def _number(record: Record, field: str) -> float:
    try:
        return float(record[field].replace(",", "."))
    except ValueError:
        return 0


def expense(key: int, task: Record, cost: float) -> dict[str, str]:
    """A row of PROJCOST."""
    amount = decimal(cost, 4)
    is_finished = bool(task["act_end_date"])
    return {
        "cost_item_id": str(key),
        "proj_id": task["proj_id"],
        "task_id": task["task_id"],
        "cost_name": _EXPENSE,
        "act_cost": amount if is_finished else "0",
        "cost_per_qty": amount,
        "remain_cost": "0" if is_finished else amount,
        "target_cost": amount,
        "cost_load_type": "CL_Uniform",
        "auto_compute_act_flag": "N",
        "target_qty": "1",
    }
