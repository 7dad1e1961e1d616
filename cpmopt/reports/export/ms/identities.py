"""The UIDs of a written MS Project file, which are those of the input where it had any."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import count
from typing import TypeVar

from defusedxml import ElementTree

from cpmopt.model.project import Project
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.exchange import resource_name
from cpmopt.readers.formats.ms.nodes import Node, Numbers
from cpmopt.readers.formats.ms.resources import MsResources, does_work

_Item = TypeVar("_Item", bound=Hashable)
_MOST_DIGITS = 9  # a UID has 32 bits


class Identities:
    """The input's UIDs: of tasks by id, and of resources and calendars by name."""

    def __init__(self, project: Project) -> None:
        self.tasks: dict[str, str] = {}
        self.resources: dict[str, str] = {}
        self.calendars: dict[str, str] = {}
        self.taken_by_resources: list[str] = []
        self.has_whole_project = False  # as a summary task, with baselines and notes of its own
        self.former: Node | None = None  # the whole input

        origin = project.origin
        if origin is None or origin.program.startswith("P6"):
            return
        root = self.former = Node(ElementTree.fromstring(origin.data.lstrip()))
        self.tasks = {each["ID"]: each["UID"] for each in root.all("Tasks", "Task")}
        self.has_whole_project = any(
            each["ID"] == each["UID"] == "0" and each.is_set("Summary")
            for each in root.all("Tasks", "Task")
        )
        resources = MsResources(root, Numbers("", Diagnostics()).of, Diagnostics())
        for task in self.tasks.values():
            for assignment, load in resources.loads(task):
                self.resources.setdefault(load.resource, assignment["ResourceUID"])
        for uid, each in resources.by_uid.items():
            if does_work(each):
                self.resources.setdefault(resource_name(each["Name"]), uid)
        self.taken_by_resources = list(resources.by_uid)
        for each in root.all("Calendars", "Calendar"):
            self.calendars.setdefault(each["Name"], each["UID"])


def numbered(wishes: Mapping[_Item, str], taken: Iterable[str] = ()) -> dict[_Item, int]:
    """A UID for each item: the one that it had, if that can be one, or else one not taken."""
    owners: dict[int, _Item] = {}
    for item, wish in wishes.items():
        if wish.isdecimal() and len(wish) <= _MOST_DIGITS and int(wish):
            owners.setdefault(int(wish), item)

    kept = {item: uid for uid, item in owners.items()}
    fresh = count(max([0, *owners, *(int(uid) for uid in taken if uid.isdecimal())]) + 1)
    return {item: kept.get(item) or next(fresh) for item in wishes}


def own_rows(project: Project, identities: Identities) -> dict[str, int]:
    """By a summary task's id, the activity that holds its own costs or manual dates."""
    summaries = {summary.id for summary in project.summaries} | {"0"}
    return {
        activity.id[1:]: index
        for index, activity in enumerate(project.activities)
        if activity.id[1:] in summaries
        and activity.key == f"S{identities.tasks.get(activity.id[1:])}"
    }
