"""What an MS Project input holds and a plan does not change, carried into the written file."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import count
from math import isclose
from typing import NamedTuple
from xml.etree.ElementTree import Element

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.exchange import Assignment
from cpmopt.readers.formats.ms.calendars import MsCalendars
from cpmopt.readers.formats.ms.nodes import Node, Numbers
from cpmopt.readers.formats.ms.resources import MsResources
from cpmopt.readers.formats.ms.spans import Spans
from cpmopt.reports.export.ms.elements import CENTS, copied, length, put

_SAME_WORK = 1  # minutes
_SAME_CREW = 1e-4  # as a share, since a printed crew is rounded
_WORK_CONTOUR = ("", "0")  # flat

# The fields of each element in the order of Microsoft's schema. Those with a star are carried.
_TASK = """UID GUID* ID Name Manual Type Contact* WBS* OutlineLevel Priority* Start Finish Duration
    DurationFormat Stop Resume Milestone* Summary Critical EarlyStart EarlyFinish LateStart
    LateFinish FreeSlack TotalSlack FixedCost FixedCostAccrual* PercentComplete ActualStart
    ActualFinish ActualDuration ActualCost* ActualWork* RemainingDuration ConstraintType CalendarUID
    ConstraintDate Deadline LevelingDelay LevelingDelayFormat Hyperlink* HyperlinkAddress* Notes*
    PhysicalPercentComplete* PredecessorLink ExtendedAttribute Baseline*"""
_RESOURCE = """UID GUID* ID Name Type* Initials* MaterialLabel* Code* Group* EmailAddress* MaxUnits
    AccrueAt* StandardRate* StandardRateFormat* OvertimeRate* OvertimeRateFormat* CostPerUse* Notes*
    Baseline* IsCostResource* IsBudget* AvailabilityPeriods Rates*"""
_ASSIGNMENT = """UID* GUID* TaskUID* ResourceUID* ActualCost* ActualFinish* ActualOvertimeCost*
    ActualOvertimeWork* ActualStart* ActualWork* Cost CostRateTable* RateScale* Finish*
    HasFixedRateUnits* FixedMaterial* Notes* OvertimeWork* RemainingWork* Start* Units* Work*
    BudgetCost* BudgetWork* Baseline*"""


class _Change(NamedTuple):
    """A resource's remaining work and its units in the plan, as multiples of the input's."""

    work: float
    crew: float


class Kept:
    """The input, whose tasks and resources have the UIDs of the written ones."""

    def __init__(self, former: Node) -> None:
        numbers = Numbers("", Diagnostics())
        self._number = numbers.of
        self._resources = MsResources(former, self._number, Diagnostics())
        self._spans = Spans(MsCalendars(former, numbers), self._resources, numbers)
        self._tasks = {each["UID"]: each for each in former.all("Tasks", "Task")}
        self.contoured: list[str] = []  # the ids of tasks whose work is no longer spread unevenly

    def carry_into(self, root: Element) -> None:
        written = Node(root)
        names = {each["UID"]: each["Name"] for each in written.all("Resources", "Resource")}
        planned: dict[str, dict[str, Node]] = defaultdict(dict)
        for each in written.all("Assignments", "Assignment"):
            planned[each["TaskUID"]][names[each["ResourceUID"]]] = each

        assignments = []
        for task in written.all("Tasks", "Task"):
            assignments += self._assignments(task, planned[task["UID"]])
            if former := self._tasks.get(task["UID"]):
                _carry_task(former, task)
        _number_anew(assignments)

        [parent] = root.iterfind("Assignments")
        parent[:] = assignments
        [parent] = root.iterfind("Resources")
        self._carry_resources(parent)

    def _carry_resources(self, parent: Element) -> None:
        written = {each.findtext("UID"): each for each in parent}
        for uid, former in self._resources.by_uid.items():
            if uid == "0":  # Project's stand-in for no resource
                continue
            if uid not in written:
                written[uid] = Element("Resource")
                parent.append(written[uid])
                put(written[uid], UID=uid, ID=len(parent), Name=former["Name"] or None)
                written[uid].extend(_copies(former, ("MaxUnits", "AvailabilityPeriods")))
            _carry(former, written[uid], _RESOURCE)

    def _assignments(self, task: Node, planned: dict[str, Node]) -> list[Element]:
        """The input's assignments with the plan's work. The rest of the cost is a fixed cost."""
        loads = self._resources.loads(task["UID"])
        stated: dict[str, float] = defaultdict(float)
        for _, load in loads:
            stated[load.resource] += load.minutes
        added = [each for name, each in planned.items() if not stated[name]]

        kept = []
        cents = 0.0
        for former, load in loads:
            plan = planned.get(load.resource) if load.minutes else None
            if added and load.minutes and not plan and not former["ActualStart"]:
                continue  # the plan has given its work to others
            element = Element("Assignment")
            _carry(former, element, _ASSIGNMENT)
            cost = CENTS * load.cost
            if plan and not former["ActualFinish"] and not task.is_set("Summary"):
                change = self._change(task["UID"], plan, stated[load.resource])
                cost = self._restate(element, former, load, change)
            if not former["ActualFinish"]:
                put(element, Start=former["ActualStart"] or task["Start"], Finish=task["Finish"])
                self._note_contour(former)

            put(element, Cost=f"{cost:.2f}")
            _sort(element, _ASSIGNMENT)
            kept.append(element)
            cents += cost

        for each in added:
            put(each.element, UID="", Cost=0)
            _sort(each.element, _ASSIGNMENT)
        if cents:
            put(task.element, FixedCost=round(self._number(task, "FixedCost") - cents))
        return kept + [each.element for each in added]

    def _change(self, uid: str, plan: Node, stated: float) -> _Change:
        """How the plan differs from the input, in which a resource has so many minutes' work."""
        task = self._tasks[uid]
        span = self._spans.of(task)
        remaining = span.remaining if task["ActualStart"] else span.minutes
        if not span.minutes or not remaining:
            return _Change(1, 1)

        units = stated / span.minutes
        crew = self._number(plan, "Units") / units
        work = self._number(plan, "RemainingWork")
        is_same = isclose(work, units * remaining, rel_tol=_SAME_CREW, abs_tol=_SAME_WORK)
        return _Change(1 if is_same else work / (units * remaining), crew)

    def _note_contour(self, assignment: Node) -> None:
        if assignment["WorkContour"] not in _WORK_CONTOUR or self._number(assignment, "Delay"):
            self.contoured.append(self._tasks[assignment["TaskUID"]]["ID"])

    def _restate(self, element: Element, former: Node, load: Assignment, change: _Change) -> float:
        """Restate the units and the remaining work of an assignment, and return its cost."""
        cost = CENTS * load.cost
        if former["Units"] and not isclose(change.crew, 1, rel_tol=_SAME_CREW):
            put(element, Units=f"{change.crew * self._number(former, 'Units'):.6f}")
        if change.work == 1:
            return cost

        done = self._number(former, "ActualWork")
        left = change.work * max(0, load.minutes - done)
        put(element, RemainingWork=length(left), Work=length(done + left))
        if self._number(former, "OvertimeWork"):
            put(element, OvertimeWork=former["ActualOvertimeWork"] or length(0))
        spent = self._number(former, "ActualCost")
        return spent + change.work * (cost - spent)


def _carry_task(former: Node, task: Node) -> None:
    """The plan's own baseline dates, which options may have given, go into baseline 0."""
    planned = next(task.all("Baseline"), None)
    _carry(former, task.element, _TASK)
    if planned is None:
        return

    first = next((each for each in task.all("Baseline") if each["Number"] == "0"), None)
    if first is None:
        task.element.append(planned.element)
        return
    for end in ("Start", "Finish"):
        if planned[end] and planned.instant(end) != first.instant(end):
            put(first.element, **{end: planned[end]})


def _copies(former: Node, names: Iterable[str]) -> list[Element]:
    wanted = set(names)
    return [copied(each) for each in former.element if each.tag.rpartition("}")[2] in wanted]


def _carry(former: Node, element: Element, layout: str) -> None:
    """Put the input's starred fields in the place of an element's own."""
    copies = _copies(former, (name[:-1] for name in layout.split() if name.endswith("*")))
    replaced = {each.tag for each in copies}
    element[:] = [each for each in element if each.tag not in replaced] + copies
    _sort(element, layout)


def _sort(element: Element, layout: str) -> None:
    order = layout.replace("*", "").split()
    element[:] = sorted(element, key=lambda each: order.index(each.tag))


def _number_anew(assignments: list[Element]) -> None:
    """Give a UID to each assignment that has none of its own."""
    uids = [each.findtext("UID") or "" for each in assignments]
    fresh = count(max((int(uid) for uid in uids if uid.isdecimal()), default=0) + 1)
    seen = set()
    for each, uid in zip(assignments, uids, strict=True):
        if not uid.isdecimal() or uid in seen:
            put(each, UID=next(fresh))
            _sort(each, _ASSIGNMENT)
        seen.add(uid)


def restore_links(former: Node, root: Element) -> None:
    """Give each task the links that the input states, among them those of summaries."""
    tasks = {each.findtext("UID"): each for each in root.iterfind("Tasks/Task")}
    for own in former.all("Tasks", "Task"):
        if (task := tasks.get(own["UID"])) is None:
            continue
        links = (each for each in own.all("PredecessorLink") if each["PredecessorUID"] in tasks)
        task[:] = [each for each in task if each.tag != "PredecessorLink"]
        task.extend([copied(each.element) for each in links])
        _sort(task, _TASK)
