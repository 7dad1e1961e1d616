"""One project of a Primavera P6 .xer file."""

from collections import Counter, defaultdict
from collections.abc import Iterator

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
from cpmopt.readers.formats.source import Source
from cpmopt.readers.formats.xer_tables import Record, parse_calendar, read_tables
from cpmopt.readers.settings import Setting
from cpmopt.readers.values.codes import P6_CONSTRAINTS, P6_KINDS
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, nearest, quoted

_TABLES = "PROJECT CALENDAR SCHEDOPTIONS PROJWBS TASK TASKPRED TASKRSRC RSRC PROJCOST".split()
_LAG_CALENDARS = {
    "rcal_Successor": "successor",
    "rcal_24Hour": "elapsed",
    "rcal_ProjDefault": "project",
}
SAVED_DATES = ("early_start_date", "early_end_date", "late_start_date", "late_end_date")


def read_p6(data: bytes, file: str, diagnostics: Diagnostics) -> Source:
    return _Reader(data, file, diagnostics).source()


class _Reader:
    def __init__(self, data: bytes, file: str, diagnostics: Diagnostics) -> None:
        self.data, self.file, self.diagnostics = data, file, diagnostics
        self.tables = read_tables(data, file, _TABLES, diagnostics)
        self.project = self._choose_project()
        self.tasks = {each["task_id"]: each for each in self._own("TASK")}
        self.options = next(self._own("SCHEDOPTIONS"), Record())
        self.calendars = {each["clndr_id"]: each for each in self.tables["CALENDAR"]}
        taken = set(RESERVED)
        self.names = {
            key: unique(c["clndr_name"].strip() or key, taken) for key, c in self.calendars.items()
        }
        self.unsupported: dict[str, list[str]] = defaultdict(list)

    def _own(self, table: str) -> Iterator[Record]:
        return (each for each in self.tables[table] if each["proj_id"] == self.project["proj_id"])

    def _choose_project(self) -> Record:
        sizes = Counter(task["proj_id"] for task in self.tables["TASK"])
        projects = [each for each in self.tables["PROJECT"] if sizes[each["proj_id"]]]
        wanted, names = (
            self.diagnostics.hints.project,
            [each["proj_short_name"] for each in projects],
        )
        if not projects:
            raise InputError(
                *self.diagnostics.problems,
                f"{self.file} has no project with activities. Export one.",
            )
        found = [p for p in projects if wanted in (None, p["proj_short_name"])] or [
            p
            for p in projects
            if (wanted or "").casefold() in (p["proj_short_name"].casefold(), p["proj_id"])
        ]
        if len(found) == 1:
            return found[0]
        shown = [
            f"{quoted(name)} ({sizes[p['proj_id']]:,} activities"
            + f", id {p['proj_id']}" * (names.count(name) > 1)
            + ")"
            for name, p in zip(names, projects, strict=True)
        ]
        fault = (
            "holds several projects."
            if found
            else f"has no project {quoted(wanted)} with activities."
        )
        hint = "" if found else nearest(wanted or "", names)
        raise InputError(
            f"{self.file} {fault}{hint} Give --project with one of: {listed(shown, 60)}."
        )

    def source(self) -> Source:
        work = {key: task for key, task in self.tasks.items() if task["task_type"] != "TT_WBS"}
        self.unsupported["WBS summary activities, which are left out"] += [
            task["task_code"] for key, task in self.tasks.items() if key not in work
        ]
        assignments = self._assignments()
        rows = {key: self._activity(task, assignments[key]) for key, task in work.items()}
        links, link_lines = self._links(rows)
        nodes = self._outline(work, rows)
        table = as_table(
            self.file,
            [*rows.values(), *(cells for cells, _ in nodes)],
            [*(task.line for task in work.values()), *(line for _, line in nodes)],
        )
        for what, codes in self.unsupported.items():
            if codes:
                self.diagnostics.notice(
                    f"Not supported, so dates may differ from P6's: {what} ({listed(codes, 4)})."
                )
        saved = {
            task["task_code"]: tuple(task[name].replace(" ", "T")[:16] for name in SAVED_DATES)
            for task in work.values()
            if task["early_start_date"] and not task["act_end_date"]
        }
        default = self.project["clndr_id"]
        used = Counter(task["clndr_id"] for task in work.values())
        if default not in self.calendars and used:
            default = used.most_common(1)[0][0]
        return Source(
            self.project["proj_short_name"],
            table,
            (as_table(self.file, links, link_lines),),
            self._settings(default),
            {
                self.names[key]: self._calendar(key)
                for key in self.calendars
                if key in used or key == default
            },
            origin=Origin("P6", self.data, self.project["proj_id"], saved),
        )

    def _settings(self, calendar: str) -> dict[str, Setting]:
        project, options = self.project, self.options
        sequence = "retained" if options["sched_retained_logic"] != "N" else "actual"
        if options["sched_progress_override"] == "Y":
            sequence = "override"
        return stated_settings(
            f"{self.file}, line {project.line}",
            rules="p6",
            start=project["plan_start_date"] or project["last_recalc_date"],
            data_date=project["last_recalc_date"],
            deadline=exact(project["plan_end_date"]),
            calendar=self.names.get(calendar, ""),
            lag_calendar=_LAG_CALENDARS.get(
                options["sched_calendar_on_relationship_lag"], "predecessor"
            ),
            out_of_sequence=sequence,
            start_lag="actual" if options["sched_lag_early_start_flag"] == "N" else "early",
            total_float={"FT_SS": "start", "FT_Min": "least"}.get(
                options["sched_float_type"], "finish"
            ),
            open_ends="critical" if options["sched_open_critical_flag"] == "Y" else "float",
        )

    def _calendar(self, key: str) -> dict[str, Setting]:
        own = self.calendars[key]
        week, exceptions = parse_calendar(own["clndr_data"])
        if base := self.calendars.get(own["base_clndr_id"]):
            inherited_week, inherited = parse_calendar(base["clndr_data"])
            week, exceptions = week or inherited_week, inherited | exceptions
        if not any(week.values()):
            self.diagnostics.notice(
                f"The calendar {quoted(self.names[key])} has no work week, so Mon-Fri is used."
            )
        hours = own["day_hr_cnt"] if self._number(own, "day_hr_cnt") else ""
        return stated_settings(
            f"{self.file}, line {own.line}", hours_per_day=hours, **calendar_texts(week, exceptions)
        )

    def _number(self, record: Record, name: str) -> float:
        try:
            if abs(number := float(record[name].replace(",", ".") or 0)) < 1e15:
                return number
        except ValueError:
            pass
        self.diagnostics.problems.append(
            f"{self.file}, line {record.line}, {name}: {quoted(record[name])} is not a number. "
            "Export the file again."
        )
        return 0

    def _minutes(self, record: Record, name: str) -> str:
        return f"{round(60 * self._number(record, name))}min"

    def _assignments(self) -> dict[str, list[Assignment]]:
        resources = {each["rsrc_id"]: each for each in self.tables["RSRC"]}
        found = defaultdict(list)
        for each in self._own("TASKRSRC"):
            resource = resources.get(each["rsrc_id"], Record())
            kind = each["rsrc_type"] or resource["rsrc_type"]
            task = self.tasks.get(each["task_id"], Record())
            minutes = 0 if kind == "RT_Mat" else 60 * self._hours(each, task)
            name = resource["rsrc_name"] or resource["rsrc_short_name"]
            cost = self._number(each, "target_cost")
            found[each["task_id"]].append(Assignment(name, kind != "RT_Equip", minutes, cost))
            if task["task_type"] == "TT_Rsrc" and resource["clndr_id"] != task["clndr_id"]:
                self.unsupported["resource calendars; the activity's own is used"].append(
                    task["task_code"]
                )
        for each in self._own("PROJCOST"):
            found[each["task_id"]].append(
                Assignment("", False, 0, self._number(each, "target_cost"))
            )
        return found

    def _hours(self, assignment: Record, task: Record) -> float:
        """The budget; or, once work has begun, the whole at the pace of what remains."""
        left = self._number(task, "remain_drtn_hr_cnt")
        if not (task["act_start_date"] and left > 0 and assignment["remain_qty"]):
            return self._number(assignment, "target_qty")
        pace = self._number(assignment, "remain_qty") / left
        return pace * self._number(task, "target_drtn_hr_cnt")

    def _activity(self, task: Record, assignments: list[Assignment]) -> dict[str, str]:
        kind, started = (
            P6_KINDS.get(task["task_type"], ""),
            task["act_start_date"] or task["act_end_date"],
        )
        planned = (
            "target_drtn_hr_cnt"
            if started or not task["remain_drtn_hr_cnt"]
            else "remain_drtn_hr_cnt"
        )
        if task["clndr_id"] not in self.names:
            self.unsupported["calendars that the file lacks; the project's is used"].append(
                task["task_code"]
            )
        if (
            task["expect_end_date"]
            and self.options["sched_use_expect_end_flag"] == "Y"
            and not task["act_end_date"]
        ):
            self.unsupported["expected finish dates; the remaining duration is used"].append(
                task["task_code"]
            )
        cells = {
            "id": task["task_code"],
            "name": task["task_name"].replace('""', '"').strip(),
            "duration": "0" if "milestone" in kind else self._minutes(task, planned),
            "calendar": self.names.get(task["clndr_id"], ""),
            "activity_type": kind,
            "start_after": task["external_early_start_date"],
            "finish_by": exact(task["external_late_end_date"]),
        }
        for suffix, number in (("", ""), ("_2", "2")):
            if code := task[f"cstr_type{number}"]:
                cells[f"constraint{suffix}"] = P6_CONSTRAINTS.get(code, code)
                cells[f"constraint_date{suffix}"] = exact(task[f"cstr_date{number}"])
        if started:
            cells["actual_start"], cells["actual_finish"] = (
                exact(started),
                exact(task["act_end_date"]),
            )
            cells["remaining_duration"], cells["resume"] = (
                self._minutes(task, "remain_drtn_hr_cnt"),
                task["resume_date"],
            )
        return cells | assignment_cells(assignments, 60 * self._number(task, planned))

    def _links(self, rows: dict[str, dict[str, str]]) -> tuple[list[dict[str, str]], list[int]]:
        links, lines, outside = [], [], []
        for link in self.tables["TASKPRED"]:
            before, after = rows.get(link["pred_task_id"]), rows.get(link["task_id"])
            kind = link["pred_type"].removeprefix("PR_")[:2]
            if before and after:
                lag = self._minutes(link, "lag_hr_cnt")
                links.append(
                    {
                        "predecessor": before["id"],
                        "successor": after["id"],
                        "type": kind,
                        "lag": lag,
                    }
                )
                lines.append(link.line)
            elif (inside := before or after) and not {
                link["pred_task_id"],
                link["task_id"],
            } <= self.tasks.keys():
                outside.append(inside["id"])
                self._hold_by_outside(link, kind, inside, arriving=before is None)
        if outside:
            self.diagnostics.notice(
                f"Links with other projects hold {listed(sorted(set(outside)))} to the dates that "
                "P6 saved for those links. The other projects are not scheduled."
            )
        return links, lines

    def _hold_by_outside(
        self, link: Record, kind: str, cells: dict[str, str], *, arriving: bool
    ) -> None:
        """P6 saves each link's own early and late date, with the lag applied."""
        end = "start" if kind[arriving : arriving + 1] == "S" else "finish"
        name, when = (f"{end}_after", link["aref"]) if arriving else (f"{end}_by", link["arls"])
        if self.options["sched_outer_depend_type"] == "SD_None":
            return
        if not when:
            self.unsupported["links with other projects that have no saved date"].append(
                cells["id"]
            )
            return
        known = [exact(when), *filter(None, [cells.get(name)])]
        cells[name] = max(known) if arriving else min(known)

    def _outline(
        self, work: dict[str, Record], rows: dict[str, dict[str, str]]
    ) -> list[tuple[dict[str, str], int]]:
        """A summary row for each WBS node with work beneath it, named by its full code."""
        nodes = {each["wbs_id"]: each for each in self._own("PROJWBS")}
        taken = {cells["id"].casefold().replace(" ", "") for cells in rows.values()}
        made: dict[str, dict[str, str]] = {}
        for key, task in work.items():
            path, node = [], task["wbs_id"]
            while node in nodes and node not in made and node not in path:
                path.append(node)
                node = nodes[node]["parent_wbs_id"]
            for each in reversed(path):
                parent = made.get(nodes[each]["parent_wbs_id"], {}).get("id", "")
                code = unique(
                    ".".join(filter(None, (parent, nodes[each]["wbs_short_name"] or each))), taken
                )
                made[each] = {"id": code, "name": nodes[each]["wbs_name"].strip(), "parent": parent}
            rows[key]["parent"] = made.get(task["wbs_id"], {}).get("id", "")
        return [(cells, nodes[key].line) for key, cells in made.items()]
