"""The assignments that set the dates of P6's resource dependent activities."""

from collections import defaultdict
from typing import NamedTuple

from cpmopt.readers.formats.p6.xer import Record, Tables

_USUAL_WEEK = 40  # hours


class Driver(NamedTuple):
    """The remaining work of the assignment that takes longest."""

    calendar: str  # the key of its resource's
    minutes: float  # on that calendar, with its lag
    is_exact: bool = True  # whether all the assignments work that calendar


class Drivers:
    """Finds each activity's driver in one project."""

    def __init__(self, tables: Tables, project: Record) -> None:
        self._number = tables.number
        self._calendars = {each["clndr_id"]: each for each in tables["CALENDAR"]}
        self._resources = {each["rsrc_id"]: each for each in tables["RSRC"]}
        self._assignments: dict[str, list[Record]] = defaultdict(list)
        for each in tables.of_project("TASKRSRC", project):
            self._assignments[each["task_id"]].append(each)

    def of(self, task: Record) -> Driver | None:
        """None where the activity's own calendar and duration set its dates."""
        if task["task_type"] != "TT_Rsrc" or task["act_end_date"]:
            return None
        assignments = filter(drives_dates, self._assignments[task["task_id"]])
        drivers = [self._driver(each, task) for each in assignments]
        drivers = [each for each in drivers if each.minutes > 0]
        if all(each.calendar == task["clndr_id"] for each in drivers):
            return None

        slowest = max(drivers, key=self._weeks)
        shifts = {self._calendars[each.calendar]["clndr_data"] for each in drivers}
        return slowest._replace(is_exact=len(shifts) == 1)

    def _driver(self, assignment: Record, task: Record) -> Driver:
        calendar = self._resources.get(assignment["rsrc_id"], task)["clndr_id"]
        pace = self._number(assignment, "remain_qty_per_hr")
        if pace > 0:
            hours = self._number(assignment, "remain_qty") / pace
            hours += self._number(assignment, "relag_drtn_hr_cnt")
        else:
            hours = (
                0 if assignment["remain_qty_per_hr"] else self._number(task, "remain_drtn_hr_cnt")
            )
        return Driver(calendar if calendar in self._calendars else task["clndr_id"], 60 * hours)

    def _weeks(self, driver: Driver) -> float:
        week = self._number(self._calendars[driver.calendar], "week_hr_cnt") or _USUAL_WEEK
        return driver.minutes / 60 / week


def drives_dates(assignment: Record) -> bool:
    return assignment["rollup_dates_flag"] != "N" and not assignment["act_end_date"]
