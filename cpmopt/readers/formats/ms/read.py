"""An MS Project XML (MSPDI) file."""

from collections.abc import Mapping, Sequence

from defusedxml import DefusedXmlException, ElementTree

from cpmopt.model.calendar import Calendar, to_datetime
from cpmopt.model.project import Origin
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.exchange import (
    stated_settings,
)
from cpmopt.readers.formats.ms.calendars import MsCalendars
from cpmopt.readers.formats.ms.nodes import Node, Numbers
from cpmopt.readers.formats.ms.resources import MsResources, currency
from cpmopt.readers.formats.ms.spans import SEVERAL, SPLIT
from cpmopt.readers.formats.ms.tasks import MISSING_PREDECESSOR, TaskReader
from cpmopt.readers.formats.source import Source
from cpmopt.readers.settings import Setting
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed

NAMESPACE = "http://schemas.microsoft.com/project"
TEXT_1 = 188743731  # the field in which a written file carries each activity's own id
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
    return _source(Node(root), data, Numbers(file, diagnostics))


def _source(project: Node, data: bytes, numbers: Numbers) -> Source:
    calendars = MsCalendars(project, numbers)
    resources = MsResources(project, numbers.of, numbers.diagnostics)
    reader = TaskReader(project, calendars, resources, numbers)
    tasks = list(reader.tasks.values())
    if not tasks:
        raise InputError(f"{numbers.file} has no tasks. Export a project that has some.")

    activities, links = reader.read()
    _note_doubts(reader.doubts, numbers.diagnostics)
    if reader.subprojects:
        numbers.diagnostics.caveat(
            f"Rows stand for projects that were not read: {listed(reader.subprojects)}. "
            "Each counts as one task, with the duration that was saved and none of that "
            "project's resources."
        )
    return Source(
        name=project["Title"] or numbers.file,
        activities=activities,
        links=(links,),
        settings=_settings(project, tasks, calendars.default, numbers),
        calendars=calendars.settings({*activities.cells("calendar"), *links.cells("calendar")}),
        origin=Origin(
            "MS Project", data, "", _saved_dates(tasks), reader.doubts, _former_ids(tasks)
        ),
        file_limits=resources.limits,
    )


def _settings(
    project: Node, tasks: Sequence[Node], calendar: Calendar, numbers: Numbers
) -> dict[str, Setting]:
    """The project's dates and scheduling options, as a project file would state them."""
    first = min((task.moment("Start") for task in tasks if task["Start"]), default="")
    finish = project.moment("FinishDate") if project.is_off("ScheduleFromStart") else ""
    critical_minutes = round(numbers.of(project, "CriticalSlackLimit") * calendar.day_minutes)
    return stated_settings(
        numbers.file,
        rules="msproject",
        start="" if finish else project["StartDate"] or first,
        finish=finish,
        currency=currency(project),
        status_date=project.moment("StatusDate") if project.instant("StatusDate") else "",
        calendar=calendar.name,
        out_of_sequence="override" if project.is_off("SplitsInProgressTasks") else "",
        open_ends="critical" if project.is_set("MultipleCriticalPaths") else "",
        critical_float=f"{critical_minutes}min",
    )


def _former_ids(tasks: Sequence[Node]) -> dict[str, str]:
    return {
        task["ID"]: field["Value"]
        for task in tasks
        for field in task.all("ExtendedAttribute")
        if field["FieldID"] == str(TEXT_1)
    }


def _saved_dates(tasks: Sequence[Node]) -> dict[str, tuple[str, ...]]:
    """Project's own early and late dates of unfinished work, by id.

    Those of a started task's start only repeat its actual start.
    """
    saved = {}
    for task in tasks:
        is_work = not task.is_set("Summary") and not task.is_off("Active")
        if is_work and task["EarlyStart"] and not task["ActualFinish"]:
            saved[task["ID"]] = tuple(_saved_date(task, name) for name in _SAVED_DATES)
    return saved


def _saved_date(task: Node, name: str) -> str:
    instant = task.instant(name)
    if instant is None or (task["ActualStart"] and name.endswith("Start")):
        return ""
    return to_datetime(instant).isoformat(timespec="minutes")


def _note_doubts(doubts: Mapping[str, str], diagnostics: Diagnostics) -> None:
    """Name the doubts that matter even where all the dates agree."""
    if split := [task for task, doubt in doubts.items() if doubt == SPLIT]:
        diagnostics.caveat(
            f"The gaps of split tasks count in their durations: {listed(split)}. "
            "Count them in any crash duration too."
        )
    if merged := [task for task, doubt in doubts.items() if doubt == SEVERAL]:
        diagnostics.caveat(
            f"The resources of {listed(merged)} work different calendars. Such a task runs while "
            "any of them does. Their work is spread over that time, which can lower their peaks."
        )
    if loose := [task for task, doubt in doubts.items() if doubt == MISSING_PREDECESSOR]:
        diagnostics.caveat(
            f"Links from tasks that the file lacks are left out. They lead to {listed(loose)}."
        )
