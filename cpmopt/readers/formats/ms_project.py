"""An MS Project XML (MSPDI) file."""

import re
from collections import defaultdict

from defusedxml import DefusedXmlException, ElementTree

from cpmopt.model.project import Origin
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.exchange import (
    RESERVED,
    Assignment,
    as_table,
    assignment_cells,
    calendar_texts,
    exact,
    stated_settings,
    unique,
)
from cpmopt.readers.formats.ms_calendars import Node, working_times
from cpmopt.readers.formats.source import Source
from cpmopt.readers.settings import Setting
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, quoted

NAMESPACE = "http://schemas.microsoft.com/project"
LINK_TYPES = ("FF", "FS", "SF", "SS")  # by their numbers
CONSTRAINTS = (
    "",
    "as late as possible",
    "must start on",
    "must finish on",
    "start no earlier than",
    "start no later than",
    "finish no earlier than",
    "finish no later than",
)
# With "tasks will always honour their constraint dates" off, these yield to links.
_SOFT = {"2": "start on", "3": "finish on", "5": "start on or before", "7": "finish on or before"}
_ELAPSED = {str(code + estimated) for code in (4, 6, 8, 10, 12, 20) for estimated in (0, 32)}
_PERCENT = ("19", "20", "51", "52")
_DURATION = re.compile(r"P(?:([\d.]+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")
SAVED_DATES = ("EarlyStart", "EarlyFinish", "LateStart", "LateFinish")


def read_ms_project(data: bytes, file: str, diagnostics: Diagnostics) -> Source:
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
        self.project, self.file, self.diagnostics = project, file, diagnostics
        tasks = (task for task in project.all("Tasks", "Task") if task["IsNull"] != "1")
        self.tasks = {
            task["UID"]: task for task in tasks if task["ID"] != "0" or task["Summary"] != "1"
        }
        self.resources = {each["UID"]: each for each in project.all("Resources", "Resource")}
        self.calendars = {each["UID"]: each for each in project.all("Calendars", "Calendar")}
        taken = set(RESERVED)
        self.names = {
            key: unique(each["Name"] or f"Calendar {key}", taken)
            for key, each in self.calendars.items()
        }
        self.default = (
            project["CalendarUID"]
            if project["CalendarUID"] in self.names
            else next(iter(self.names), "")
        )
        self.assigned = defaultdict(list)
        for each in project.all("Assignments", "Assignment"):
            if each["ResourceUID"] in self.resources:
                self.assigned[each["TaskUID"]].append(each)
        self.unsupported: dict[str, list[str]] = defaultdict(list)
        self.loaded_summaries: list[str] = []
        self._specs: dict[str, dict[str, str]] = {}

    def source(self, data: bytes) -> Source:
        project, tasks = self.project, list(self.tasks.values())
        if not tasks:
            raise InputError(f"{self.file} has no tasks. Export a project that has some.")
        rows = list(map(self._activity, tasks))
        links = [
            (self._link(link, task), task) for task in tasks for link in task.all("PredecessorLink")
        ]
        if project["ScheduleFromStart"] == "0":
            self.diagnostics.notice(
                "The project is scheduled from its finish; here it runs from its start."
            )
        hours = f"{self._number(project, 'MinutesPerDay') / 60 or 8:.9f}"
        used = {row["calendar"] for row in rows} | {self.names.get(self.default)}
        calendars: dict[str, dict[str, Setting]] = {
            name: stated_settings(
                f"{self.file}, calendar {quoted(name)}", hours_per_day=hours, **self._calendar(key)
            )
            for key, name in self.names.items()
            if name in used
        }
        for what, ids in self.unsupported.items():
            self.diagnostics.notice(
                f"Not supported, so dates may differ from Project's: {what} ({listed(ids, 4)})."
            )
        if self.loaded_summaries:
            self.diagnostics.notice(
                "The fixed costs and resources of summary tasks are left out of every total: "
                f"{listed(self.loaded_summaries)}. Move them to a task."
            )
        settings = stated_settings(
            self.file,
            rules="msproject",
            start=project["StartDate"]
            or min(filter(None, (t["Start"] for t in tasks)), default=""),
            calendar=self.names.get(self.default, ""),
            open_ends="critical" if project["MultipleCriticalPaths"] == "1" else "",
        )
        saved = {
            task["ID"]: tuple(task[name][:16] for name in SAVED_DATES)
            for task in tasks
            if task["EarlyStart"]
            and task["Summary"] != "1"
            and not task["ActualStart"]
            and task["Active"] != "0"
        }
        numbers = {id(task): round(self._number(task, "ID")) for task in tasks}
        kept = [(link, numbers[id(task)]) for link, task in links if link]
        return Source(
            project["Title"] or self.file,
            as_table(self.file, rows, list(numbers.values()), "task"),
            (as_table(self.file, [link for link, _ in kept], [line for _, line in kept], "task"),),
            settings,
            calendars,
            origin=Origin("MS Project", data, "", saved),
        )

    def _number(self, node: Node, name: str) -> float:
        """A plain number, or the minutes of a duration such as PT8H30M0S."""
        text = node[name]
        try:
            if found := _DURATION.fullmatch(text):
                parts = (float(part or 0) for part in found.groups())
                number = sum(
                    part * size for part, size in zip(parts, (1440, 60, 1, 1 / 60), strict=True)
                )
            else:
                number = float(text or 0)
            if abs(number) < 1e15:
                return number
        except ValueError:
            pass
        self.diagnostics.problems.append(
            f"{self.file}, {name}: {quoted(text)} cannot be read. Export the file again."
        )
        return 0

    def _activity(self, task: Node) -> dict[str, str]:
        elapsed = "e" * (task["DurationFormat"] in _ELAPSED)
        minutes, kind = round(self._number(task, "Duration")), task["ConstraintType"]
        cells = {
            "id": task["ID"],
            "key": task["UID"],
            "name": task["Name"],
            "duration": f"{minutes}{elapsed}min",
            "outline_level": task["OutlineLevel"] or "1",
            "active": "no" * (task["Active"] == "0"),
            "calendar": self._task_calendar(task),
            "finish_by": exact(task["Deadline"]),
            "baseline_finish": next(
                (exact(b["Finish"]) for b in task.all("Baseline") if b["Number"] == "0"), ""
            ),
        }
        if task["Manual"] == "1" and task["Summary"] != "1" and task["Start"]:
            cells |= {"constraint": "manual", "constraint_date": exact(task["Start"])}
        elif kind in map(str, range(1, 8)):
            soft = _SOFT.get(kind) if self.project["HonorConstraints"] == "0" else None
            cells |= {
                "constraint": soft or CONSTRAINTS[int(kind)],
                "constraint_date": exact(task["ConstraintDate"]),
            }
        if task["ActualStart"]:
            cells |= {
                "actual_start": exact(task["ActualStart"]),
                "actual_finish": exact(task["ActualFinish"]),
            }
            cells["remaining_duration"] = (
                f"{round(self._number(task, 'RemainingDuration'))}{elapsed}min"
            )
            cells["resume"] = (
                resume if (resume := task["Resume"] or task["Stop"]) > task["ActualStart"] else ""
            )
        assigned = self.assigned[task["UID"]]
        delays = [
            (task, "LevelingDelay"),
            *((a, name) for a in assigned for name in ("LevelingDelay", "Delay")),
        ]
        if any(self._number(*each) for each in delays):
            self.unsupported["levelling and assignment delays"].append(task["ID"])
        if task["IsSubproject"] == "1" or task["ExternalTask"] == "1":
            self.unsupported["tasks of other projects"].append(task["ID"])
        if task["Summary"] == "1" and kind == "5":
            self.unsupported["start no later than on a summary"].append(task["ID"])
        if task["Summary"] == "1" and (assigned or self._number(task, "FixedCost")):
            self.loaded_summaries.append(task["ID"])
        # Money is saved in hundredths.
        assignments = [Assignment("", False, 0, self._number(task, "FixedCost") / 100)]
        for each in assigned:
            resource = self.resources[each["ResourceUID"]]
            works = (
                resource["Type"] != "0"
                and resource["IsCostResource"] != "1"
                and resource["UID"] != "0"
            )
            work = self._number(each, "Work") if works else 0
            assignments.append(
                Assignment(resource["Name"], True, work, self._number(each, "Cost") / 100)
            )
        return cells | assignment_cells(assignments, minutes)

    def _task_calendar(self, task: Node) -> str:
        """The task's own, or else the one that all its resources work."""
        keys = {
            self.resources[each["ResourceUID"]]["CalendarUID"]
            for each in self.assigned[task["UID"]]
        }
        keys &= self.names.keys() if task["IgnoreResourceCalendar"] != "1" else set()
        own = task["CalendarUID"] if task["CalendarUID"] in self.names else self.default
        others = [key for key in sorted(keys) if self._calendar(key) != self._calendar(own)]
        if (
            others
            and own != task["CalendarUID"]
            and all(self._calendar(k) == self._calendar(others[0]) for k in keys)
        ):
            own = others[0]
        elif others:
            self.unsupported["several calendars on one task"].append(task["ID"])
        return "" if own == self.default else self.names[own]

    def _link(self, link: Node, task: Node) -> dict[str, str] | None:
        before, form = self.tasks.get(link["PredecessorUID"]), link["LagFormat"]
        if before is None:
            self.unsupported["links from tasks that the file lacks"].append(task["ID"])
            return None
        amount, elapsed = self._number(link, "LinkLag"), "e" * (form in _ELAPSED)
        kind = link["Type"] or "1"
        return {
            "predecessor": before["ID"],
            "successor": task["ID"],
            "type": LINK_TYPES[int(kind)] if kind in "0123" and len(kind) == 1 else kind,
            # A lag is in tenths of a minute, unless it is a percentage.
            "lag": f"{amount:.6f}{elapsed}%"
            if form in _PERCENT
            else f"{round(amount / 10)}{elapsed}min",
            "calendar": self.names.get(task["CalendarUID"], "project"),
        }

    def _calendar(self, key: str) -> dict[str, str]:
        if key not in self._specs:
            chain = [self.calendars[key]] if key in self.calendars else []
            while chain and len(chain) < 10 and chain[0]["BaseCalendarUID"] in self.calendars:
                chain.insert(0, self.calendars[chain[0]["BaseCalendarUID"]])
            self._specs[key] = calendar_texts(*working_times(chain, self.file, self.diagnostics))
        return self._specs[key]
