"""The resources of an MS Project file, and what they add to each task."""

from collections import defaultdict
from collections.abc import Callable

from cpmopt.readers.formats.exchange import (
    Assignment,
    assignment_cells,
)
from cpmopt.readers.formats.ms.nodes import Node


class MsResources:
    """`by_uid` has the resources, and `assigned` the assignments by the UID of their task."""

    def __init__(self, project: Node, number: Callable[[Node, str], float]) -> None:
        self._number = number
        self.by_uid = {each["UID"]: each for each in project.all("Resources", "Resource")}
        self.assigned: dict[str, list[Node]] = defaultdict(list)
        self.every_assignment: dict[str, list[Node]] = defaultdict(list)  # with no resource too
        for each in project.all("Assignments", "Assignment"):
            self.every_assignment[each["TaskUID"]].append(each)
            if each["ResourceUID"] in self.by_uid:
                self.assigned[each["TaskUID"]].append(each)

    def cells(self, task: Node, duration: float) -> dict[str, str]:
        """The work, crew and cost of a task that takes so many minutes."""
        return assignment_cells(self._assignments(task), duration)

    def _assignments(self, task: Node) -> list[Assignment]:
        """A task's fixed cost, and the work and the cost of each of its resources."""
        fixed_cost = self._money(task, "FixedCost")
        assignments = [Assignment("", labour=False, minutes=0, cost=fixed_cost)]
        for each in self.assigned[task["UID"]]:
            resource = self.by_uid[each["ResourceUID"]]
            work = self._number(each, "Work") if does_work(resource) else 0
            cost = self._money(each, "Cost")
            assignments.append(Assignment(resource["Name"], labour=True, minutes=work, cost=cost))
        return assignments

    def _money(self, node: Node, name: str) -> float:
        return self._number(node, name) / 100  # it is saved in hundredths


def does_work(resource: Node) -> bool:
    """Whether it is no material, no cost, and not the stand-in for an unassigned resource."""
    is_material = resource["Type"] == "0"
    return not is_material and not resource.is_set("IsCostResource") and resource["UID"] != "0"
