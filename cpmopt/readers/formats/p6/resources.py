"""A P6 project's resources, and what they and its expenses add to each activity."""

from collections import defaultdict

from cpmopt.readers.formats.exchange import Assignment, assignment_cells
from cpmopt.readers.formats.p6.xer import Record, Tables

TABLES = ("TASKRSRC", "RSRC", "PROJCOST")


class Resources:
    """The assignments of one project."""

    def __init__(self, tables: Tables, project: Record) -> None:
        self._tables = tables
        self._project = project
        self._every_task = {each["task_id"]: each for each in self._own("TASK")}
        self._assignments = self._read_assignments()

    def cells(self, task: Record, duration: float) -> dict[str, str]:
        """The work, crew, demands and cost of a task that takes so many minutes."""
        return assignment_cells(self._assignments[task["task_id"]], duration)

    def _own(self, table: str) -> list[Record]:
        return self._tables.of_project(table, self._project)

    def _read_assignments(self) -> dict[str, list[Assignment]]:
        """Resources and expenses, by the key of their task."""
        resources = {each["rsrc_id"]: each for each in self._tables["RSRC"]}
        blank = Record()
        found = defaultdict(list)
        for each in self._own("TASKRSRC"):
            resource = resources.get(each["rsrc_id"], blank)
            task = self._every_task.get(each["task_id"], blank)
            found[each["task_id"]].append(self._assignment(each, resource, task))

        for each in self._own("PROJCOST"):
            cost = self._tables.number(each, "target_cost")
            found[each["task_id"]].append(Assignment("", labour=False, minutes=0, cost=cost))
        return found

    def _assignment(self, record: Record, resource: Record, task: Record) -> Assignment:
        name = resource["rsrc_name"] or resource["rsrc_short_name"]
        kind = record["rsrc_type"] or resource["rsrc_type"]
        is_labour = kind != "RT_Equip"
        minutes = 0 if kind == "RT_Mat" else 60 * self._hours(record, task)
        return Assignment(name, is_labour, minutes, self._tables.number(record, "target_cost"))

    def _hours(self, assignment: Record, task: Record) -> float:
        """The budgeted hours; or, once work has begun, the whole at the pace of what remains."""
        number = self._tables.number
        left = number(task, "remain_drtn_hr_cnt")
        if not (task["act_start_date"] and left > 0 and assignment["remain_qty"]):
            return number(assignment, "target_qty")
        pace = number(assignment, "remain_qty") / left
        return pace * number(task, "target_drtn_hr_cnt")
