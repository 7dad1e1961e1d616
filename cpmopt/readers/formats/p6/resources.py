"""A P6 project's resources and roles, and what they and its expenses add to each activity."""

from collections import defaultdict
from math import inf

from cpmopt.model.project import Limit
from cpmopt.model.time import Instant
from cpmopt.readers.formats.exchange import Assignment, assignment_cells
from cpmopt.readers.formats.p6.xer import Record, Tables
from cpmopt.readers.formats.resource_pool import (
    Pool,
    Resource,
    Use,
    instant,
    mean_price,
    note_priced,
    note_unknown,
)

TABLES = ("TASKRSRC", "RSRC", "RSRCRATE", "ROLES", "ROLERATE", "ROLELIMIT", "PROJCOST")
_KINDS = ("", "RT_Labor", "RT_Equip", "RT_Mat")
_PRICES = ("cost_per_qty", "cost_per_qty2", "cost_per_qty3", "cost_per_qty4", "cost_per_qty5")
_COSTS_SO_FAR_AND_TO_COME = ("act_reg_cost", "act_ot_cost", "remain_cost")


class Resources:
    """The assignments of one project. `limits` has the maximum units of those who work on it."""

    def __init__(self, tables: Tables, project: Record) -> None:
        self._tables = tables
        self._project = project
        self._kinds = {each["rsrc_id"]: each["rsrc_type"] for each in tables["RSRC"]}
        self._unknown: dict[str, set[str]] = defaultdict(set)
        self._priced = 0

        # Both are by the key of a resource or a role.
        self._rates: dict[str, list[Record]] = defaultdict(list)
        for each in (*tables["RSRCRATE"], *tables["ROLERATE"]):
            self._rates[_key(each)].append(each)
        self._role_limits: dict[str, list[Record]] = defaultdict(list)
        for each in tables["ROLELIMIT"]:
            self._role_limits[_key(each)].append(each)

        uses = self._uses()
        pool = Pool(self._resources(uses), uses, tables.diagnostics)
        self._assignments = pool.assignments
        self.limits = pool.limits()
        note_priced(self._priced, tables.diagnostics)
        note_unknown(self._unknown, tables.diagnostics)

    def cells(self, task: Record, duration: float) -> dict[str, str]:
        """The work, crew, demands and cost of a task that takes so many minutes."""
        return assignment_cells(self._assignments[task["task_id"]], duration)

    def _own(self, table: str) -> list[Record]:
        return self._tables.of_project(table, self._project)

    # Resources and roles

    def _resources(self, uses: list[Use]) -> dict[str, Resource]:
        """The resources and roles that work, by their keys."""
        working = {use.assignment.resource for use in uses if use.assignment.minutes > 0}
        found = {}
        for table, prefix in (("RSRC", "rsrc"), ("ROLES", "role")):
            for each in self._tables[table]:
                key = each["rsrc_id"] if table == "RSRC" else _role_key(each)
                if key in working:
                    code = each[f"{prefix}_short_name"]
                    name = each[f"{prefix}_name"] or code
                    found[key] = Resource(name, code or key, self._periods(key))

        for key in sorted(working - found.keys()):
            found[key] = Resource("", key)
            if key:
                self._unknown["the resource or role {}, which is counted as unnamed"].add(key)
        return found

    def _periods(self, key: str) -> list[Limit]:
        """The maximum units from each effective date. Of several shifts, the largest counts."""
        units: dict[Instant, float] = {}
        for each in self._role_limits[key] or self._rates[key]:
            most = self._tables.number(each, "max_qty_per_hr") if each["max_qty_per_hr"] else inf
            since = self._effective(each)
            units[since] = max(units.get(since, 0), most)

        changes: list[tuple[Instant, float]] = []
        for since, most in sorted(units.items()):
            if not changes or most != changes[-1][1]:
                changes.append((since if changes else -inf, most))
        ends = [*(since for since, _ in changes[1:]), inf]
        return [
            Limit("", most, since, until)
            for (since, most), until in zip(changes, ends, strict=False)
            if most < inf
        ]

    def _effective(self, rate: Record) -> Instant:
        since = instant(rate["start_date"])
        if since is None and rate["start_date"]:
            self._unknown["the effective date {}, which is left out"].add(rate["start_date"])
        return -inf if since is None else since

    # Assignments

    def _uses(self) -> list[Use]:
        """The assignments, and then the expenses."""
        number = self._tables.number
        tasks = {each["task_id"]: each for each in self._own("TASK")}
        blank = Record()
        uses = []
        for each in self._own("TASKRSRC"):
            task = tasks.get(each["task_id"], blank)
            hours = number(task, "target_drtn_hr_cnt") or number(task, "remain_drtn_hr_cnt")
            uses.append(Use(each["task_id"], 60 * hours, self._assignment(each, task)))

        for each in self._own("PROJCOST"):
            cost = number(each, "target_cost")
            if not each["target_cost"]:
                cost = number(each, "target_qty") * number(each, "cost_per_qty")
            uses.append(Use(each["task_id"], 0, Assignment("", labour=False, minutes=0, cost=cost)))
        return uses

    def _assignment(self, record: Record, task: Record) -> Assignment:
        kind = record["rsrc_type"] or self._kinds.get(record["rsrc_id"], "")
        if kind not in _KINDS:
            self._unknown["the resource type {}, which is read as labour"].add(kind)
        return Assignment(
            resource=_key(record),
            labour=kind != "RT_Equip",
            minutes=0 if kind == "RT_Mat" else 60 * self._hours(record, task),
            cost=self._cost(record, task),
            priced_minutes=60 * self._tables.number(record, "target_qty"),
        )

    def _hours(self, assignment: Record, task: Record) -> float:
        """The budgeted hours; or, once work has begun, the whole at the pace of what remains."""
        number = self._tables.number
        left = number(task, "remain_drtn_hr_cnt")
        if not (task["act_start_date"] and left > 0 and assignment["remain_qty"]):
            return number(assignment, "target_qty")
        pace = number(assignment, "remain_qty") / left
        return pace * number(task, "target_drtn_hr_cnt")

    def _cost(self, assignment: Record, task: Record) -> float:
        """Its own cost, even if that is 0; or else its units at their price."""
        number = self._tables.number
        if assignment["target_cost"]:
            return number(assignment, "target_cost")
        if cost := sum(number(assignment, field) for field in _COSTS_SO_FAR_AND_TO_COME):
            return cost

        cost = number(assignment, "target_qty") * self._price(assignment, task)
        self._priced += bool(cost)
        return cost

    def _price(self, assignment: Record, task: Record) -> float:
        """The assignment's own price for a unit, or else that of its resource or its role."""
        number = self._tables.number
        if assignment["cost_per_qty"]:
            return number(assignment, "cost_per_qty")

        field = assignment["rate_type"].lower() or _PRICES[0]
        if field not in _PRICES:
            self._unknown["the rate type {}, which is given no price"].add(assignment["rate_type"])
            return 0
        is_by_role = assignment["cost_per_qty_source_type"] == "ST_Role"
        rates = self._rates[_role_key(assignment) if is_by_role else _key(assignment)]
        prices = {self._effective(each): number(each, field) for each in rates}

        dated = assignment if assignment["target_start_date"] else task
        start = dated["target_start_date"] or task["early_start_date"]
        finish = dated["target_end_date"] or task["early_end_date"]
        return mean_price(prices, start or self._project["plan_start_date"], finish)


def _key(record: Record) -> str:
    """The key of a record's resource, or else of its role."""
    return record["rsrc_id"] or _role_key(record)


def _role_key(record: Record) -> str:
    return f"role {record['role_id']}" if record["role_id"] else ""
