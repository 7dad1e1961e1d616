"""An MS Project XML (MSPDI) file."""

from collections import defaultdict

from defusedxml import DefusedXmlException, ElementTree

from cpmopt.model.project import Origin
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.exchange import (
    as_table,
    exact,
    stated_settings,
)
from cpmopt.readers.formats.ms.calendars import MsCalendars
from cpmopt.readers.formats.ms.nodes import Node, Numbers
from cpmopt.readers.formats.ms.resources import MsResources
from cpmopt.readers.formats.source import Source
from cpmopt.readers.settings import Setting
from cpmopt.readers.tables.table import Table
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, quoted

NAMESPACE = "http://schemas.microsoft.com/project"
LINK_TYPES = ("FF", "FS", "SF", "SS")  # by their numbers
_LINK_TYPE_BY_CODE = {str(number): kind for number, kind in enumerate(LINK_TYPES)}
_CONSTRAINTS = {
    "1": "as late as possible",
    "2": "must start on",
    "3": "must finish on",
    "4": "start no earlier than",
    "5": "start no later than",
    "6": "finish no earlier than",
    "7": "finish no later than",
}
# With "tasks will always honour their constraint dates" off, these yield to links.
_SOFT = {"2": "start on", "3": "finish on", "5": "start on or before", "7": "finish on or before"}
# The formats of durations and lags. Each has a twin, 32 higher, for an estimated one.
_ELAPSED = {str(code + estimated) for code in (4, 6, 8, 10, 12, 20) for estimated in (0, 32)}
_PERCENT = ("19", "20", "51", "52")
_SAVED_DATES = ("EarlyStart", "EarlyFinish", "LateStart", "LateFinish")


def read_ms_project(data: bytes, file: str, diagnostics: Diagnostics) -> Source:
    """The file's tasks, links and calendars, as the tables and settings that a user would write."""
    try:
        root = ElementTree.fromstring(data.lstrip())
    except DefusedXmlException:
        raise InputError(
            f"{file} declares XML entities, which is refused. Export it again."
        ) from None
    except (SyntaxError, ValueError, LookupError) as error:
        raise InputError(f"{file} is not well-formed XML: {error}. Export it again.") from None
    if root.tag.rpartition("}")[2] != "Project":
        raise InputError(f"{file} is not MS Project's XML. From P6 export XER; from Excel, .xlsx.")
    return _Reader(Node(root), file, diagnostics).source(data)


class _Reader:
    def __init__(self, project: Node, file: str, diagnostics: Diagnostics) -> None:
        self.project = project
        self.file = file
        self.diagnostics = diagnostics
        self._number = Numbers(file, diagnostics).of
        self.calendars = MsCalendars(project, file, diagnostics)

        self.tasks = {task["UID"]: task for task in project.all("Tasks", "Task") if _is_task(task)}
        self.resources = MsResources(project, self._number)

        # The ids of the tasks that notices will name.
        self.unsupported: dict[str, list[str]] = defaultdict(list)
        self.loaded_summaries: list[str] = []

    def source(self, data: bytes) -> Source:
        if not self.tasks:
            raise InputError(f"{self.file} has no tasks. Export a project that has some.")
        rows = list(map(self._activity, self.tasks.values()))
        links = {key: self._links_to(task) for key, task in self.tasks.items()}

        if self.project["ScheduleFromStart"] == "0":
            self.diagnostics.notice(
                "The project is scheduled from its finish; here it runs from its start."
            )
        calendars = self._calendars({row["calendar"] for row in rows})
        self._note_what_is_left_out()

        lines = {key: round(self._number(task, "ID")) for key, task in self.tasks.items()}
        return Source(
            name=self.project["Title"] or self.file,
            activities=as_table(self.file, rows, list(lines.values()), "task"),
            links=(self._link_table(links, lines),),
            settings=self._settings(),
            calendars=calendars,
            origin=Origin("MS Project", data, "", self._saved_dates()),
        )

    # The project

    def _settings(self) -> dict[str, Setting]:
        starts = (task["Start"] for task in self.tasks.values() if task["Start"])
        return stated_settings(
            self.file,
            rules="msproject",
            start=self.project["StartDate"] or min(starts, default=""),
            calendar=self.calendars.names.get(self.calendars.default, ""),
            open_ends="critical" if self.project.is_set("MultipleCriticalPaths") else "",
        )

    def _calendars(self, used: set[str]) -> dict[str, dict[str, Setting]]:
        """The settings of the project's calendar, and of those whose names are `used`."""
        hours = self._number(self.project, "MinutesPerDay") / 60 or 8
        calendars = {}
        for key, name in self.calendars.names.items():
            if name in used or key == self.calendars.default:
                place = f"{self.file}, calendar {quoted(name)}"
                texts = self.calendars.texts(key)
                calendars[name] = stated_settings(place, hours_per_day=f"{hours:.9f}", **texts)
        return calendars

    def _saved_dates(self) -> dict[str, tuple[str, ...]]:
        """Project's own early and late dates of the work that has not started, by id."""
        saved = {}
        for task in self.tasks.values():
            is_work = not task.is_set("Summary") and task["Active"] != "0"
            if is_work and task["EarlyStart"] and not task["ActualStart"]:
                saved[task["ID"]] = tuple(task[name][:16] for name in _SAVED_DATES)
        return saved

    def _note_what_is_left_out(self) -> None:
        for what, ids in self.unsupported.items():
            self.diagnostics.notice(
                f"Not supported, so dates may differ from Project's: {what} ({listed(ids, 4)})."
            )
        if self.loaded_summaries:
            self.diagnostics.notice(
                "The fixed costs and resources of summary tasks are left out of every total: "
                f"{listed(self.loaded_summaries)}. Move them to a task."
            )

    # Tasks

    def _activity(self, task: Node) -> dict[str, str]:
        """A task as a row of the activity table."""
        minutes = round(self._number(task, "Duration"))
        cells = {
            "id": task["ID"],
            "key": task["UID"],
            "name": task["Name"],
            "duration": _span(minutes, "min", task["DurationFormat"]),
            "outline_level": task["OutlineLevel"] or "1",
            "active": "no" if task["Active"] == "0" else "",
            "calendar": self._task_calendar(task),
            "finish_by": exact(task["Deadline"]),
            "baseline_finish": _baseline_finish(task),
        }
        cells |= self._constraint(task)
        cells |= self._progress(task)
        self._record_what_is_left_out(task)
        return cells | self.resources.cells(task, minutes)

    def _constraint(self, task: Node) -> dict[str, str]:
        if task.is_set("Manual") and not task.is_set("Summary") and task["Start"]:
            return {"constraint": "manual", "constraint_date": exact(task["Start"])}

        code = task["ConstraintType"]
        if code not in _CONSTRAINTS:
            return {}
        is_soft = code in _SOFT and self.project["HonorConstraints"] == "0"
        return {
            "constraint": _SOFT[code] if is_soft else _CONSTRAINTS[code],
            "constraint_date": exact(task["ConstraintDate"]),
        }

    def _progress(self, task: Node) -> dict[str, str]:
        if not task["ActualStart"]:
            return {}
        remaining = round(self._number(task, "RemainingDuration"))
        resume = task["Resume"] or task["Stop"]
        return {
            "actual_start": exact(task["ActualStart"]),
            "actual_finish": exact(task["ActualFinish"]),
            "remaining_duration": _span(remaining, "min", task["DurationFormat"]),
            "resume": resume if resume > task["ActualStart"] else "",
        }

    def _record_what_is_left_out(self, task: Node) -> None:
        assigned = self.resources.assigned[task["UID"]]
        delays = [(task, "LevelingDelay")]
        delays += [(each, name) for each in assigned for name in ("LevelingDelay", "Delay")]
        if any(self._number(node, name) for node, name in delays):
            self.unsupported["levelling and assignment delays"].append(task["ID"])
        if task.is_set("IsSubproject") or task.is_set("ExternalTask"):
            self.unsupported["tasks of other projects"].append(task["ID"])

        if task.is_set("Summary"):
            if _CONSTRAINTS.get(task["ConstraintType"]) == "start no later than":
                self.unsupported["start no later than on a summary"].append(task["ID"])
            if assigned or self._number(task, "FixedCost"):
                self.loaded_summaries.append(task["ID"])

    def _task_calendar(self, task: Node) -> str:
        """The task's own calendar, or else the one that all its resources work.

        The project's is left blank.
        """
        calendars = self.calendars
        own = task["CalendarUID"] if task["CalendarUID"] in calendars.names else calendars.default
        keys = self._resource_calendars(task)
        others = [key for key in keys if not calendars.are_alike(key, own)]

        if others:
            has_own = own == task["CalendarUID"]
            if not has_own and all(calendars.are_alike(key, others[0]) for key in keys):
                own = others[0]
            else:
                self.unsupported["several calendars on one task"].append(task["ID"])
        return "" if own == calendars.default else calendars.names[own]

    def _resource_calendars(self, task: Node) -> list[str]:
        """The UIDs of the calendars of a task's resources, unless it ignores them."""
        if task.is_set("IgnoreResourceCalendar"):
            return []
        assigned = self.resources.assigned[task["UID"]]
        resources = (self.resources.by_uid[each["ResourceUID"]] for each in assigned)
        return sorted({each["CalendarUID"] for each in resources} & self.calendars.names.keys())

    # Links

    def _links_to(self, task: Node) -> list[dict[str, str]]:
        """A task's predecessors, as rows of a table of links."""
        rows = []
        for link in task.all("PredecessorLink"):
            before = self.tasks.get(link["PredecessorUID"])
            if before is None:
                self.unsupported["links from tasks that the file lacks"].append(task["ID"])
                continue
            code = link["Type"]
            row = {
                "predecessor": before["ID"],
                "successor": task["ID"],
                "type": _LINK_TYPE_BY_CODE.get(code, code or "FS"),
                "lag": self._lag(link),
                "calendar": self.calendars.names.get(task["CalendarUID"], "project"),
            }
            rows.append(row)
        return rows

    def _lag(self, link: Node) -> str:
        amount = self._number(link, "LinkLag")
        form = link["LagFormat"]
        if form in _PERCENT:
            return _span(f"{amount:.6f}", "%", form)
        return _span(round(amount / 10), "min", form)  # it is saved in tenths of a minute

    def _link_table(self, links: dict[str, list[dict[str, str]]], lines: dict[str, int]) -> Table:
        """One table of every task's links, each on the line of its successor."""
        rows = [row for own in links.values() for row in own]
        own_lines = [lines[key] for key, own in links.items() for _ in own]
        return as_table(self.file, rows, own_lines, "task")


def _is_task(task: Node) -> bool:
    """Whether it is neither a blank row nor the summary of the whole project."""
    is_whole_project = task["ID"] == "0" and task.is_set("Summary")
    return not task.is_set("IsNull") and not is_whole_project


def _baseline_finish(task: Node) -> str:
    for baseline in task.all("Baseline"):
        if baseline["Number"] == "0":
            return exact(baseline["Finish"])
    return ""


def _span(amount: int | str, unit: str, form: str) -> str:
    """An amount with its unit, which is marked as elapsed if Project's format says so."""
    return f"{amount}e{unit}" if form in _ELAPSED else f"{amount}{unit}"
