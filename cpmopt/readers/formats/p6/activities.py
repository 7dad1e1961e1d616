"""A P6 project's activities, outline and links, as the tables that users write."""

from collections import defaultdict
from collections.abc import Mapping

from cpmopt.readers.formats.exchange import as_table, exact, unique
from cpmopt.readers.formats.p6.resources import Resources
from cpmopt.readers.formats.p6.xer import Record, Tables
from cpmopt.readers.tables.table import Table
from cpmopt.readers.values.codes import P6_CONSTRAINTS, P6_KINDS
from cpmopt.support.wording import listed

Cells = dict[str, str]  # one row, by column


class ActivityReader:
    """Reads one project's work. `tasks` has the records that become activities, by their keys."""

    def __init__(
        self, tables: Tables, project: Record, options: Record, calendar_names: Mapping[str, str]
    ) -> None:
        self._tables = tables
        self._project = project
        self._options = options
        self._calendar_names = calendar_names
        self._unsupported: dict[str, list[str]] = defaultdict(list)

        self._every_task = {each["task_id"]: each for each in self._own("TASK")}
        self.resources = Resources(tables, project)
        self.tasks: dict[str, Record] = {}
        for key, task in self._every_task.items():
            if task["task_type"] == "TT_WBS":
                self._note("WBS summary activities, which are left out", task["task_code"])
            else:
                self.tasks[key] = task

    def read(self) -> tuple[Table, Table]:
        """The table of activities and summaries, and the table of links."""
        rows = {key: self._activity(task) for key, task in self.tasks.items()}
        links = self._links(rows)

        nodes = {each["wbs_id"]: each for each in self._own("PROJWBS")}
        summaries = self._outline(nodes, rows)
        lines = [task.line for task in self.tasks.values()]
        lines += [nodes[key].line for key in summaries]
        activities = as_table(self._tables.file, [*rows.values(), *summaries.values()], lines)

        for what, codes in self._unsupported.items():
            self._tables.diagnostics.notice(
                f"Not supported, so dates may differ from P6's: {what} ({listed(codes, 4)})."
            )
        return activities, links

    def _own(self, table: str) -> list[Record]:
        return self._tables.of_project(table, self._project)

    def _note(self, unsupported: str, code: str) -> None:
        """Keep an activity's code for the notice of something that is not supported."""
        self._unsupported[unsupported].append(code)

    def _minutes(self, record: Record, field: str) -> str:
        """A field of hours as a cell of whole minutes."""
        return f"{round(60 * self._tables.number(record, field))}min"

    def _activity(self, task: Record) -> Cells:
        self._note_unsupported(task)
        kind = P6_KINDS.get(task["task_type"], "")
        actual_start = task["act_start_date"] or task["act_end_date"]
        duration_field = "remain_drtn_hr_cnt"
        if actual_start or not task[duration_field]:
            duration_field = "target_drtn_hr_cnt"

        cells = {
            "id": task["task_code"],
            "name": task["task_name"].replace('""', '"').strip(),
            "duration": "0" if "milestone" in kind else self._minutes(task, duration_field),
            "calendar": self._calendar_names.get(task["clndr_id"], ""),
            "activity_type": kind,
            "start_after": task["external_early_start_date"],
            "finish_by": exact(task["external_late_end_date"]),
        }
        for suffix, number in (("", ""), ("_2", "2")):
            if code := task[f"cstr_type{number}"]:
                cells[f"constraint{suffix}"] = P6_CONSTRAINTS.get(code, code)
                cells[f"constraint_date{suffix}"] = exact(task[f"cstr_date{number}"])
        if actual_start:
            cells["actual_start"] = exact(actual_start)
            cells["actual_finish"] = exact(task["act_end_date"])
            cells["remaining_duration"] = self._minutes(task, "remain_drtn_hr_cnt")
            cells["resume"] = task["resume_date"]

        duration = 60 * self._tables.number(task, duration_field)
        return cells | self.resources.cells(task, duration)

    def _note_unsupported(self, task: Record) -> None:
        code = task["task_code"]
        if task["clndr_id"] not in self._calendar_names:
            self._note("calendars that the file lacks; the project's is used", code)

        expects_finish = task["expect_end_date"] and not task["act_end_date"]
        if expects_finish and self._options["sched_use_expect_end_flag"] == "Y":
            self._note("expected finish dates; the remaining duration is used", code)

    def _links(self, rows: dict[str, Cells]) -> Table:
        """The table of links. One with another project becomes a date in its activity's row."""
        links: list[Cells] = []
        lines: list[int] = []
        held: set[str] = set()
        for link in self._tables["TASKPRED"]:
            before = rows.get(link["pred_task_id"])
            after = rows.get(link["task_id"])
            kind = link["pred_type"].removeprefix("PR_")[:2]
            if before and after:
                cells = {
                    "predecessor": before["id"],
                    "successor": after["id"],
                    "type": kind,
                    "lag": self._minutes(link, "lag_hr_cnt"),
                }
                links.append(cells)
                lines.append(link.line)
            elif before and link["task_id"] not in self._every_task:
                held.add(before["id"])
                self._hold(before, kind[:1], link["arls"], arriving=False)
            elif after and link["pred_task_id"] not in self._every_task:
                held.add(after["id"])
                self._hold(after, kind[1:], link["aref"], arriving=True)

        if held:
            self._tables.diagnostics.notice(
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
            self._note("links with other projects that have no saved date", cells["id"])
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
