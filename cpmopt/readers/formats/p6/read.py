"""One project of a Primavera P6 .xer file: which it is, and how it is to be scheduled."""

from collections import Counter
from collections.abc import Iterable, Mapping

from cpmopt.model.project import Origin
from cpmopt.readers.formats.exchange import exact, stated_settings
from cpmopt.readers.formats.p6 import resources
from cpmopt.readers.formats.p6.activities import ActivityReader
from cpmopt.readers.formats.p6.baselines import without_baselines
from cpmopt.readers.formats.p6.calendars import Calendars
from cpmopt.readers.formats.p6.xer import Record, Tables
from cpmopt.readers.formats.source import Source
from cpmopt.readers.settings import Setting
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, nearest, quoted

TABLES = ("PROJECT", "CALENDAR", "SCHEDOPTIONS", "PROJWBS", "TASK", "TASKPRED", *resources.TABLES)
# For each field that chooses a rule: its codes and their meanings, the default first.
_LAG_CALENDARS = {
    "rcal_Predecessor": "predecessor",
    "rcal_Successor": "successor",
    "rcal_24Hour": "elapsed",
    "rcal_ProjDefault": "project",
}
_TOTAL_FLOATS = {"FT_FF": "finish", "FT_SS": "start", "FT_Min": "least"}
_CRITICAL = {"CT_TotFloat": "float", "CT_DrivPath": "longest"}
_SAVED_DATES = ("early_start_date", "early_end_date", "late_start_date", "late_end_date")
_TO_THE_MINUTE = len("2027-03-01T08:00")


def read_p6(tables: Tables, data: bytes) -> Source:
    """The project that the hints name, or else the file's only one with activities."""
    project = _choose_project(tables, tables.diagnostics.hints.project)
    options = next(iter(tables.of_project("SCHEDOPTIONS", project)), Record())
    calendars = Calendars(tables)

    reader = ActivityReader(tables, project, options, calendars.names)
    activities, links = reader.read()
    tasks = reader.tasks.values()

    used = Counter(task["clndr_id"] for task in tasks)
    default = project["clndr_id"]
    if default not in calendars.names and used:
        [(default, _)] = used.most_common(1)
    worked = set(activities.cells("calendar"))
    needed = {
        key: name
        for key, name in calendars.names.items()
        if key in used or key == default or name in worked
    }

    return Source(
        project["proj_short_name"],
        activities,
        (links,),
        _settings(tables, project, options, needed.get(default, "")),
        {name: calendars.settings(key) for key, name in needed.items()},
        origin=Origin(tables.program, data, project["proj_id"], _saved_dates(tasks), reader.doubts),
        file_limits=reader.resources.limits,
    )


def _choose_project(tables: Tables, wanted: str | None) -> Record:
    sizes = Counter(task["proj_id"] for task in tables["TASK"])
    projects = [each for each in tables["PROJECT"] if sizes[each["proj_id"]]]
    if not projects:
        raise InputError(
            *tables.diagnostics.problems,
            f"{tables.file} has no project with activities. Export one.",
        )

    offered = without_baselines(projects)
    found = _matching(offered, wanted) or _matching(projects, wanted)
    if len(found) == 1:
        return found[0]

    projects = offered + [each for each in found if each not in offered]
    names = [each["proj_short_name"] for each in projects]
    if found:
        fault = "holds several projects."
    else:
        fault = f"has no project {quoted(wanted)} with activities.{nearest(wanted or '', names)}"

    choices = []
    for name, project in zip(names, projects, strict=True):
        details = f"{sizes[project['proj_id']]:,} activities"
        if names.count(name) > 1:
            details += f", id {project['proj_id']}"
        choices.append(f"{quoted(name)} ({details})")
    raise InputError(f"{tables.file} {fault} Give --project with one of: {listed(choices, 60)}.")


def _matching(projects: list[Record], wanted: str | None) -> list[Record]:
    """The projects of that very short name; failing those, of that name in any case, or id."""
    if wanted is None:
        return projects
    if named := [each for each in projects if each["proj_short_name"] == wanted]:
        return named
    return [
        each
        for each in projects
        if wanted.casefold() in (each["proj_short_name"].casefold(), each["proj_id"])
    ]


def _settings(
    tables: Tables, project: Record, options: Record, calendar: str
) -> dict[str, Setting]:
    """The project's dates and scheduling options, as a project file would state them."""
    if options["sched_progress_override"] == "Y":
        out_of_sequence = "override"
        if options["sched_retained_logic"] == "Y":
            tables.diagnostics.caveat(
                "The file sets both retained logic and progress override. The override is used, "
                "so late dates may differ from P6's."
            )
    elif options["sched_retained_logic"] == "N":
        out_of_sequence = "actual"
    else:
        out_of_sequence = "retained"
    lag_calendar = _meaning(tables, options, "sched_calendar_on_relationship_lag", _LAG_CALENDARS)
    critical_minutes = round(60 * tables.number(project, "critical_drtn_hr_cnt"))

    return stated_settings(
        tables.place(project),
        rules="p6",
        currency=tables.currency,
        start=project["plan_start_date"] or project["last_recalc_date"],
        data_date=project["last_recalc_date"],
        deadline=exact(project["plan_end_date"]),
        calendar=calendar,
        lag_calendar=lag_calendar,
        out_of_sequence=out_of_sequence,
        start_lag="actual" if options["sched_lag_early_start_flag"] == "N" else "early",
        total_float=_meaning(tables, options, "sched_float_type", _TOTAL_FLOATS),
        open_ends="critical" if options["sched_open_critical_flag"] == "Y" else "float",
        critical_by=_meaning(tables, project, "critical_path_type", _CRITICAL),
        critical_float=f"{critical_minutes}min",
    )


def _meaning(tables: Tables, record: Record, field: str, meanings: Mapping[str, str]) -> str:
    """What a field's code means. A blank is P6's default, and so is a code that is not known."""
    default = next(iter(meanings.values()))
    code = record[field]
    if code and code not in meanings:
        tables.diagnostics.caveat(
            f"{tables.place(record)}, {field}: the code {quoted(code)} is not known, so P6's "
            f"default is used, which is {default}."
        )
    return meanings.get(code, default)


def _saved_dates(tasks: Iterable[Record]) -> dict[str, tuple[str, ...]]:
    """P6's own early and late dates of the unfinished activities, by their codes."""
    return {
        task["task_code"]: tuple(
            task[field].replace(" ", "T")[:_TO_THE_MINUTE] for field in _SAVED_DATES
        )
        for task in tasks
        if task["early_start_date"] and not task["act_end_date"]
    }
