"""A P6 project's activities, outline and links, as the tables that users write."""

import re
from collections.abc import Mapping

from cpmopt.readers.formats.exchange import as_table, exact, unique
from cpmopt.readers.formats.p6.baselines import baseline_cells
from cpmopt.readers.formats.p6.drivers import Driver, Drivers
from cpmopt.readers.formats.p6.resources import Resources
from cpmopt.readers.formats.p6.xer import Record, Tables
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.vocabulary import EXPECTED_FINISH, OWN_CALENDAR
from cpmopt.readers.values.codes import P6_CONSTRAINTS, P6_KINDS
from cpmopt.support.wording import listed, quoted

Cells = dict[str, str]  # one row, by column

_WORK = ("TT_Task", "TT_Rsrc", "")
_SEVERAL_CALENDARS = "its resources work different calendars, of which the slowest is used"
_OVERRIDING = frozenset(("CS_MANDSTART", "CS_MANDFIN", "CS_ALAP"))
_TWO_CONSTRAINTS = "it has a second constraint beside a mandatory date or 'as late as possible'"
_NO_CALENDAR = "the file lacks its calendar"
_UNDATED_LINK = "it is linked with another project, and P6 saved no date for that link"
_LACKS = {
    _NO_CALENDAR: "The file lacks the calendars of these, so the project's is used",
    _UNDATED_LINK: "Links with other projects have no saved date, and so do not hold",
}


class ActivityReader:
    """Reads one project's work. `tasks` has the records that become activities, by their keys."""

    def __init__(
        self, tables: Tables, project: Record, options: Record, calendar_names: Mapping[str, str]
    ) -> None:
        self._tables = tables
        self._project = project
        self._options = options
        self._calendar_names = calendar_names
        self.resources = Resources(tables, project)
        self.tasks = {each["task_id"]: each for each in self._own("TASK")}
        self._baselines = baseline_cells(tables, project)
        self._drivers = Drivers(tables, project)
        self.doubts: dict[str, str] = {}  # by activity code: what is only approximated

    def read(self) -> tuple[Table, Table]:
        """The table of activities and summaries, and the table of links."""
        rows = {key: self._activity(task) for key, task in self.tasks.items()}
        links = self._links(rows)

        nodes = {each["wbs_id"]: each for each in self._own("PROJWBS")}
        summaries = self._outline(nodes, rows)
        lines = [task.line for task in self.tasks.values()]
        lines += [nodes[key].line for key in summaries]
        activities = as_table(self._tables.file, [*rows.values(), *summaries.values()], lines)

        self._note_doubts()
        return activities, links

    def _note_doubts(self) -> None:
        """Name what the file lacks. Other doubts are named only where the dates differ."""
        for doubt, what in _LACKS.items():
            if codes := [code for code, own in self.doubts.items() if own == doubt]:
                self._tables.diagnostics.caveat(f"{what}: {listed(codes, 4)}.")

    def _own(self, table: str) -> list[Record]:
        return self._tables.of_project(table, self._project)

    def _minutes(self, record: Record, field: str) -> str:
        """A field of hours as a cell of whole minutes."""
        return f"{round(60 * self._tables.number(record, field))}min"

    def _activity(self, task: Record) -> Cells:
        kind = self._kind(task)
        actual_start = task["act_start_date"] or task["act_end_date"]
        duration_field = "remain_drtn_hr_cnt"
        if actual_start or not task[duration_field]:
            duration_field = "target_drtn_hr_cnt"
        duration = 0 if "milestone" in kind else 60 * self._tables.number(task, duration_field)
        remaining = 60 * self._tables.number(task, "remain_drtn_hr_cnt")

        cells = {
            "id": task["task_code"],
            "name": task["task_name"].strip(),
            "calendar": self._calendar_names.get(task["clndr_id"], ""),
            "activity_type": kind,
        }
        if task["clndr_id"] not in self._calendar_names:
            self.doubts[task["task_code"]] = _NO_CALENDAR
        elif driver := self._drivers.of(task):
            cells |= self._driven(task, driver)
            duration = duration if actual_start else driver.minutes
            remaining = driver.minutes

        cells["duration"] = f"{round(duration)}min"
        if actual_start:
            cells["actual_start"] = exact(actual_start)
            cells["actual_finish"] = exact(task["act_end_date"])
            cells["remaining_duration"] = f"{round(remaining)}min"
            cells["resume"] = task["resume_date"]
        cells |= self._constraints(task)
        cells |= self._baselines.get(task["task_code"], {})
        return cells | self.resources.cells(task, duration)

    def _kind(self, task: Record) -> str:
        code = task["task_type"]
        if code not in P6_KINDS and code not in _WORK:
            self._tables.diagnostics.caveat(
                f"The activity type {quoted(code)} is not known, and is read as Task Dependent."
            )
        return P6_KINDS.get(code, "")

    def _driven(self, task: Record, driver: Driver) -> Cells:
        """The calendars of an activity that works when its resources do."""
        if not driver.is_exact:
            self.doubts[task["task_code"]] = _SEVERAL_CALENDARS
        own = self._calendar_names[task["clndr_id"]]
        worked = self._calendar_names.get(driver.calendar, own)
        return {} if worked == own else {"calendar": worked, OWN_CALENDAR: own}

    def _constraints(self, task: Record) -> Cells:
        cells = {}
        if self._options["sched_outer_depend_type"] != "SD_None":
            cells["start_after"] = task["external_early_start_date"]
            cells["finish_by"] = exact(task["external_late_end_date"])

        is_open_work = task["task_type"] in _WORK and not task["act_end_date"]
        if is_open_work and self._options["sched_use_expect_end_flag"] != "N":
            cells[EXPECTED_FINISH] = exact(task["expect_end_date"])

        codes = {task["cstr_type"], task["cstr_type2"]}
        if "" not in codes and codes & _OVERRIDING:
            self.doubts[task["task_code"]] = _TWO_CONSTRAINTS

        for suffix, number in (("", ""), ("_2", "2")):
            code = task[f"cstr_type{number}"]
            is_overridden = code == "CS_MEOA" and cells.get(EXPECTED_FINISH)
            is_ignored = code == "CS_ALAP" and number and task["cstr_type"]
            if code and not is_overridden and not is_ignored:
                cells[f"constraint{suffix}"] = P6_CONSTRAINTS.get(code, code)
                cells[f"constraint_date{suffix}"] = exact(task[f"cstr_date{number}"])
        return cells

    def _links(self, rows: dict[str, Cells]) -> Table:
        """The table of links. One with another project becomes a date in its activity's row."""
        links: list[Cells] = []
        lines: list[int] = []
        held: set[str] = set()
        for link in self._tables["TASKPRED"]:
            before = rows.get(link["pred_task_id"])
            after = rows.get(link["task_id"])
            kind = _link_type(link["pred_type"])
            if before and after:
                cells = {
                    "predecessor": before["id"],
                    "successor": after["id"],
                    "type": kind,
                    "lag": self._minutes(link, "lag_hr_cnt"),
                }
                links.append(cells)
                lines.append(link.line)
            elif before:
                held.add(before["id"])
                self._hold(before, kind[:1], link["arls"], arriving=False)
            elif after:
                held.add(after["id"])
                self._hold(after, kind[1:], link["aref"], arriving=True)

        if held:
            self._tables.diagnostics.caveat(
                f"Links with other projects hold {listed(sorted(held))} to the dates that "
                "P6 saved for those links. The other projects are not scheduled."
            )
        return as_table(self._tables.file, links, lines)

    def _hold(self, cells: Cells, end: str, saved: str, *, arriving: bool) -> None:
        """Hold an activity's end, "S" or "F", to the date of a link with another project.

        P6 saves each link's own early and late date, with the lag applied.
        """
        if self._options["sched_outer_depend_type"] == "SD_None":
            return
        if not saved:
            self.doubts[cells["id"]] = _UNDATED_LINK
            return

        name = "start" if end == "S" else "finish"
        column, tighter = (f"{name}_after", max) if arriving else (f"{name}_by", min)
        when = exact(saved)
        cells[column] = tighter(when, cells.get(column) or when)

    def _outline(self, nodes: dict[str, Record], rows: dict[str, Cells]) -> dict[str, Cells]:
        """Give each row its parent, and return a summary for each WBS node with work beneath it.

        A summary's id is its node's full code.
        """
        taken = {cells["id"].casefold().replace(" ", "") for cells in rows.values()}
        summaries: dict[str, Cells] = {}

        def summary_id(key: str) -> str:
            return summaries[key]["id"] if key in summaries else ""

        for task_key, task in self.tasks.items():
            new_ancestors = []
            key = task["wbs_id"]
            while key in nodes and key not in summaries and key not in new_ancestors:
                new_ancestors.append(key)
                key = nodes[key]["parent_wbs_id"]

            for key in reversed(new_ancestors):
                node = nodes[key]
                parent = summary_id(node["parent_wbs_id"])
                code = ".".join(filter(None, (parent, node["wbs_short_name"] or key)))
                name = node["wbs_name"].strip()
                summaries[key] = {"id": unique(code, taken), "name": name, "parent": parent}
            rows[task_key]["parent"] = summary_id(task["wbs_id"])
        return summaries


def _link_type(code: str) -> str:
    """FS for PR_FS, and for the PR_FS1 of some versions. The builder names any other code."""
    found = re.fullmatch(r"PR_([SF]{2})\d?", code)
    return found[1] if found else code
