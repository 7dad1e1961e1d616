"""The tasks and links of an MS Project file, as the rows that users write."""

from itertools import zip_longest

from cpmopt.model.project import WBS_SUMMARY
from cpmopt.readers.formats.exchange import as_table
from cpmopt.readers.formats.ms.calendars import MsCalendars
from cpmopt.readers.formats.ms.nodes import TENTHS, Node, Numbers
from cpmopt.readers.formats.ms.resources import MsResources
from cpmopt.readers.formats.ms.spans import Spans, TaskSpan, is_placed
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.vocabulary import BASELINE_START, LEVELLING_DELAY
from cpmopt.support.wording import listed

LINK_TYPES = ("FF", "FS", "SF", "SS")  # by their numbers
_LINK_TYPE_BY_CODE = {str(number): kind for number, kind in enumerate(LINK_TYPES)}
_AS_SOON_AS_POSSIBLE = ("", "0")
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
_PERCENT = ("19", "20", "51", "52")  # formats of lags

MISSING_PREDECESSOR = "it follows a task that the file lacks"
_SUBPROJECT = "it stands for another project, which is not read"

Cells = dict[str, str]  # one row, by column


class TaskReader:
    """Reads a file's work. `doubts` has, by id, what is only approximated of a task.

    A summary is no work in cpmopt. One that has costs or dates of its own gets a row for them,
    whose id is the summary's with an S before it.
    """

    def __init__(
        self, project: Node, calendars: MsCalendars, resources: MsResources, numbers: Numbers
    ) -> None:
        self._project = project
        self._calendars = calendars
        self._resources = resources
        self._numbers = numbers
        self._spans = Spans(calendars, resources, numbers)

        stated = [task for task in project.all("Tasks", "Task") if not task.is_set("IsNull")]
        self._whole = [task for task in stated if _is_whole_project(task)]
        self.tasks = {task["UID"]: task for task in stated if not _is_whole_project(task)}
        self._predecessors = {
            link["PredecessorUID"] for task in stated for link in task.all("PredecessorLink")
        }
        self._unread = {
            task["UID"]
            for task, following in zip_longest(stated, stated[1:])
            if task.is_set("IsSubproject") and not self._is_beneath(following, task)
        }
        self._stand_ins: set[str] = set()  # the UIDs of the manual summaries that have a row
        self.doubts: dict[str, str] = {}

    @property
    def subprojects(self) -> list[str]:
        """The ids of the rows that stand for projects whose tasks the file lacks."""
        return [task["ID"] for uid, task in self.tasks.items() if uid in self._unread]

    def _is_beneath(self, following: Node | None, task: Node) -> bool:
        level = self._numbers.of(task, "OutlineLevel")
        return following is not None and self._numbers.of(following, "OutlineLevel") > level

    def read(self) -> tuple[Table, Table]:
        """The table of activities and summaries, and the table of links."""
        rows = [(task, row) for task in self.tasks.values() for row in self._rows(task)]
        rows += [(task, row) for task in self._whole for row in self._own_costs(task, level=1)]
        links = [(task, row) for task in self.tasks.values() for row in self._links_to(task)]
        self._note_own_rows([row for task, row in rows if row["id"] != task["ID"]])
        return self._table(rows), self._table(links)

    def _table(self, rows: list[tuple[Node, Cells]]) -> Table:
        """Each row stands on the line of its task, and a link on that of its successor."""
        lines = [round(self._numbers.of(task, "ID")) for task, _ in rows]
        return as_table(self._numbers.file, [row for _, row in rows], lines, "task")

    def _note_own_rows(self, rows: list[Cells]) -> None:
        if rows:
            self._numbers.diagnostics.notice(
                "The costs, resources and manual dates of summary tasks have rows of their own: "
                f"{listed([row['id'] for row in rows])}."
            )

    # Tasks

    def _rows(self, task: Node) -> list[Cells]:
        row = self._activity(task)
        if not task.is_set("Summary"):
            return [row]

        if task["ConstraintType"] == "5":
            self.doubts[task["ID"]] = "a summary's start no later than is not kept"
        if not is_placed(task):
            level = round(self._numbers.of(task, "OutlineLevel")) or 1
            return [row, *self._own_costs(task, level + 1)]
        if not self._sets_dates(task) and not _is_loaded(row):
            return [row]
        self._stand_ins.add(task["UID"])
        return [_beside_summary(task, row), row]

    def _sets_dates(self, summary: Node) -> bool:
        """Whether other work, or the project's finish, hangs on a manual summary's own dates."""
        is_linked = summary["UID"] in self._predecessors or any(summary.all("PredecessorLink"))
        is_nested = summary["OutlineLevel"] not in ("", "1")
        return is_linked or is_nested or summary["Finish"] >= self._project["FinishDate"]

    def _own_costs(self, summary: Node, level: int) -> list[Cells]:
        """The row of what a summary costs beside its members, if anything."""
        minutes = round(self._numbers.of(summary, "Duration"))
        cells = self._resources.cells(summary, minutes)
        if not _is_loaded(cells):
            return []
        cells["duration"] = f"{minutes}min"
        cells["activity_type"] = WBS_SUMMARY
        cells["outline_level"] = str(level)
        return [_beside_summary(summary, cells)]

    def _activity(self, task: Node) -> Cells:
        span = self._spans.of(task)
        calendar = span.calendar
        baseline = next((each for each in task.all("Baseline") if each["Number"] == "0"), None)
        cells = {
            "id": task["ID"],
            "key": task["UID"],
            "name": task["Name"],
            "duration": _span(span.minutes, "min", task.is_elapsed("DurationFormat")),
            "outline_level": task["OutlineLevel"] or "1",
            "active": "no" if task.is_off("Active") else "",
            "calendar": "" if calendar is self._calendars.default else calendar.name,
            "finish_by": task.moment("Deadline"),
            BASELINE_START: baseline.moment("Start") if baseline else "",
            "baseline_finish": baseline.moment("Finish") if baseline else "",
        }
        if span.doubt:
            self.doubts[task["ID"]] = span.doubt
        if task["UID"] in self._unread:
            self.doubts[task["ID"]] = _SUBPROJECT
        elif task.is_set("ExternalTask"):
            self.doubts[task["ID"]] = "it belongs to another project, whose links are not read"

        cells |= self._constraint(task)
        cells |= _progress(task, span)
        return cells | self._resources.cells(task, span.minutes)

    def _constraint(self, task: Node) -> Cells:
        if is_placed(task):
            return {"constraint": "manual", "constraint_date": task.moment("Start")}

        cells = {}
        if delay := round(self._numbers.of(task, "LevelingDelay") / TENTHS):
            cells[LEVELLING_DELAY] = f"{delay}emin"
        code = task["ConstraintType"]
        if code not in _AS_SOON_AS_POSSIBLE:  # the builder names a code that is not known
            is_soft = code in _SOFT and self._project.is_off("HonorConstraints")
            cells["constraint"] = _SOFT[code] if is_soft else _CONSTRAINTS.get(code, code)
            cells["constraint_date"] = task.moment("ConstraintDate")
        return cells

    # Links

    def _links_to(self, task: Node) -> list[Cells]:
        """A task's predecessors, as rows of a table of links."""
        rows = []
        for link in task.all("PredecessorLink"):
            before = self.tasks.get(link["PredecessorUID"])
            if before is None:
                self.doubts[task["ID"]] = MISSING_PREDECESSOR
                continue
            if before["UID"] in self._unread:
                self.doubts.setdefault(task["ID"], "it follows a project that is not read")
            if before.is_off("Active"):
                self.doubts[task["ID"]] = "it follows an inactive task, whose links are left out"

            code = link["Type"]
            has_own = task["CalendarUID"] in self._calendars.names
            row = {
                "predecessor": self._linked_id(before),
                "successor": self._linked_id(task),
                "type": _LINK_TYPE_BY_CODE.get(code, code or "FS"),
                "lag": self._lag(link),
                "calendar": self._calendars[task["CalendarUID"]].name if has_own else "project",
            }
            rows.append(row)
            if before["UID"] in self._stand_ins and row["type"].startswith("F"):
                rows.append(row | {"predecessor": before["ID"]})  # its work must be done too
        return rows

    def _linked_id(self, task: Node) -> str:
        return f"S{task['ID']}" if task["UID"] in self._stand_ins else task["ID"]

    def _lag(self, link: Node) -> str:
        amount = self._numbers.of(link, "LinkLag")
        is_elapsed = link.is_elapsed("LagFormat")
        if link["LagFormat"] in _PERCENT:
            return _span(f"{amount:.6f}", "%", is_elapsed)
        return _span(round(amount / TENTHS), "min", is_elapsed)


def _is_whole_project(task: Node) -> bool:
    return task["ID"] == "0" and task.is_set("Summary")


def _is_loaded(cells: Cells) -> bool:
    return any(cells.get(name) for name in ("normal_cost", "work", "resources"))


def _beside_summary(summary: Node, cells: Cells) -> Cells:
    """The row of what is a summary's own."""
    names = {"id": f"S{summary['ID']}", "key": f"S{summary['UID']}", "name": summary["Name"]}
    return cells | names


def _progress(task: Node, span: TaskSpan) -> Cells:
    if not task["ActualStart"]:
        return {}
    field = "Resume" if task["Resume"] else "Stop"
    has_resumed = task[field] > task["ActualStart"]
    return {
        "actual_start": task.moment("ActualStart"),
        "actual_finish": task.moment("ActualFinish"),
        "remaining_duration": _span(span.remaining, "min", task.is_elapsed("DurationFormat")),
        "resume": task.moment(field) if has_resumed else "",
    }


def _span(amount: int | str, unit: str, is_elapsed: bool) -> str:
    return f"{amount}e{unit}" if is_elapsed else f"{amount}{unit}"
