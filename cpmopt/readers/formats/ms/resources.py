"""The resources of an MS Project file, and what they add to each task."""

from collections import defaultdict
from collections.abc import Callable
from math import inf

from cpmopt.model.calendar import DAY
from cpmopt.model.project import Limit
from cpmopt.model.time import Instant
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.exchange import Assignment, assignment_cells
from cpmopt.readers.formats.ms.nodes import Node
from cpmopt.readers.formats.resource_pool import (
    Pool,
    Resource,
    Use,
    instant,
    mean_price,
    note_priced,
    note_unknown,
)

_MATERIAL, _WORK, _COST = "0", "1", "2"
_NOBODY = ("", "0", "-1", "-65535")  # the UIDs that stand for no resource
_RATE_TABLES = ("0", "1", "2", "3", "4")  # A to E
# Project writes "NA" as the first or the last day that it knows, which its version decides.
_NO_DATE = ("1984-01-01", "2049-12-31", "2149-12-31")
_SYMBOLS = {"USD": "$", "GBP": "£", "EUR": "€"}
EQUIPMENT = "Equipment"  # the group of machines, for which Project has no type
_CENTS = 100  # costs are saved in hundredths, and rates are not


class MsResources:
    """`by_uid` has the resources, and `assigned` the assignments by the UID of their task.

    `limits` has the maximum units of those who work.
    """

    def __init__(
        self, project: Node, number: Callable[[Node, str], float], diagnostics: Diagnostics
    ) -> None:
        self._number = number
        self._unknown: dict[str, set[str]] = defaultdict(set)
        self._priced = 0

        self.by_uid = {each["UID"]: each for each in project.all("Resources", "Resource")}
        self.assigned: dict[str, list[Node]] = defaultdict(list)
        self.every_assignment: dict[str, list[Node]] = defaultdict(list)  # with no resource too
        for each in project.all("Assignments", "Assignment"):
            self.every_assignment[each["TaskUID"]].append(each)
            uid = each["ResourceUID"]
            if uid in self.by_uid:
                self.assigned[each["TaskUID"]].append(each)
            elif uid not in _NOBODY:
                self._unknown["the resource UID {}, whose assignments are left out"].add(uid)

        tasks = project.all("Tasks", "Task") if self.assigned else ()
        uses = [use for task in tasks for use in self._uses(task)]
        used = {use.assignment.resource for use in uses}
        resources = {uid: self._resource(each) for uid, each in self.by_uid.items() if uid in used}
        pool = Pool(resources, uses, diagnostics)
        self._assignments = pool.assignments
        self.limits = pool.limits()
        note_priced(self._priced, diagnostics)
        note_unknown(self._unknown, diagnostics)

    def cells(self, task: Node, duration: float) -> dict[str, str]:
        """The work, crew and cost of a task that takes so many minutes."""
        fixed_cost = self._number(task, "FixedCost") / _CENTS
        fixed = Assignment("", labour=False, minutes=0, cost=fixed_cost)
        return assignment_cells([fixed, *self._assignments[task["UID"]]], duration)

    def loads(self, task_uid: str) -> list[tuple[Node, Assignment]]:
        """Each of a task's assignments, with the name, work and cost that it is read as."""
        return list(zip(self.assigned[task_uid], self._assignments[task_uid], strict=False))

    # Resources

    def _resource(self, resource: Node) -> Resource:
        if resource["Type"] not in ("", _MATERIAL, _WORK, _COST):
            self._unknown["the resource type {}, which is read as labour"].add(resource["Type"])
        code = resource["ID"] or resource["UID"]
        return Resource(resource["Name"], code, self._periods(resource))

    def _periods(self, resource: Node) -> list[Limit]:
        """Its maximum units. Where it has periods of availability, it has none outside them."""
        periods = [
            self._period(each, "AvailableUnits")
            for each in resource.all("AvailabilityPeriods", "AvailabilityPeriod")
            if each["AvailableUnits"]
        ]
        if not periods and resource["MaxUnits"]:
            periods = [self._period(resource, "MaxUnits")]

        if all((each.first, each.last) != (-inf, inf) for each in periods):
            periods.insert(0, Limit("", 0, -inf, inf))
        return periods

    def _period(self, node: Node, units: str) -> Limit:
        first = self._moment(node["AvailableFrom"], -inf)
        last = self._moment(node["AvailableTo"], inf)
        if last % DAY == DAY - 1:  # 23:59 stands for the end of the day
            last += 1
        return Limit("", max(0, self._number(node, units)), first, last)

    def _moment(self, text: str, otherwise: Instant) -> Instant:
        if not text or text.startswith(_NO_DATE):
            return otherwise
        moment = instant(text)
        if moment is None:
            self._unknown["the resource's date {}, which is left out"].add(text)
        return otherwise if moment is None else moment

    # Assignments

    def _uses(self, task: Node) -> list[Use]:
        """The work and the cost of each of a task's resources."""
        uses = []
        for each in self.assigned.get(task["UID"], ()):
            resource = self.by_uid[each["ResourceUID"]]
            work = self._number(each, "Work") if does_work(resource) else 0
            cost = self._cost(each, resource, task)
            is_labour = resource["Group"].casefold() != EQUIPMENT.casefold()
            assignment = Assignment(resource["UID"], labour=is_labour, minutes=work, cost=cost)
            uses.append(Use(task["UID"], self._number(task, "Duration"), assignment))
        return uses

    def _cost(self, assignment: Node, resource: Node, task: Node) -> float:
        """Its own cost, even if that is 0; or else its work and its use at the resource's rates."""
        number = self._number
        if assignment["Cost"] or _is_cost(resource):
            return number(assignment, "Cost") / _CENTS

        rates = self._rates(resource, assignment["CostRateTable"] or _RATE_TABLES[0])
        start = assignment["Start"] or task["Start"]
        finish = assignment["Finish"] or task["Finish"]

        def price(name: str, until: str) -> float:
            prices = {since: number(rate, name) for since, rate in rates.items()}
            return mean_price(prices, start, until)

        # A material's quantity is saved as hours of work, and it is used once whatever that is.
        overtime = number(assignment, "OvertimeWork") / 60
        regular = number(assignment, "Work") / 60 - overtime
        has_units = does_work(resource) and assignment["Units"]
        units = number(assignment, "Units") if has_units else 1

        cost = regular * price("StandardRate", finish) + overtime * price("OvertimeRate", finish)
        cost += units * price("CostPerUse", start) / _CENTS
        self._priced += bool(cost)
        return cost

    def _rates(self, resource: Node, table: str) -> dict[Instant, Node]:
        """One rate table, by the instant from which each row holds. A is the resource's own."""
        if table not in _RATE_TABLES:
            self._unknown["the rate table {}, which is given no price"].add(table)
        rates = {
            self._moment(each["RatesFrom"], -inf): each
            for each in resource.all("Rates", "Rate")
            if (each["RateTable"] or _RATE_TABLES[0]) == table
        }
        return rates or ({-inf: resource} if table == _RATE_TABLES[0] else {})


def _is_cost(resource: Node) -> bool:
    return resource["Type"] == _COST or resource.is_set("IsCostResource")


def does_work(resource: Node) -> bool:
    """Whether it is no material, no cost, and not the stand-in for an unassigned resource."""
    return resource["Type"] != _MATERIAL and not _is_cost(resource) and resource["UID"] != "0"


def currency(project: Node) -> str:
    """The currency's code. Project shows the symbol, so that wins where it plainly is another's."""
    code, symbol = project["CurrencyCode"], project["CurrencySymbol"]
    is_contradicted = symbol in _SYMBOLS.values() and _SYMBOLS.get(code, symbol) != symbol
    return symbol if is_contradicted else code or symbol
