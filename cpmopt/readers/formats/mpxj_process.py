"""A script that turns a planner's file into MS Project XML with MPXJ: SOURCE TARGET REPORT.

It runs in a process of its own, since Java prints to standard output, starts only once in a
process and does not survive a fork. REPORT gets a JSON object that says how it went.
"""

import json
import sys
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, register_namespace

from defusedxml import ElementTree

_JAVA_OPTIONS = (
    "-Djava.awt.headless=true",
    "-XX:TieredStopAtLevel=1",  # a run is too short to gain from the optimising compiler
    "-XX:+UseSerialGC",
)
_NAMESPACE = "http://schemas.microsoft.com/project"
_IN = {"": _NAMESPACE}
_REMAINING_WORK, _ACTUAL_WORK = "1", "2"  # types of TimephasedData
_NO_WORK = "PT0H0M0S"
_GANTT_LINKS = {"1": "START_START", "2": "FINISH_START", "3": "FINISH_FINISH", "4": "START_FINISH"}


def convert(source: str, target: str) -> dict[str, str]:
    """Write the XML, and report the file's kind; or report a fault and its detail."""
    try:
        import jpype
        import mpxj  # noqa: F401 - it puts its jars on the class path
    except ImportError as error:
        return {"fault": "extra", "detail": str(error)}

    try:
        jpype.startJVM(*_JAVA_OPTIONS)
        reader = jpype.JClass("org.mpxj.reader.UniversalProjectReader")()
        writer = jpype.JClass("org.mpxj.mspdi.MSPDIWriter")()
    except Exception as error:  # which kind depends on the system and on what Java lacks
        return {"fault": "java", "detail": str(error)}

    try:
        return _write(list(reader.readAll(source)), writer, source, target)
    except Exception as error:  # a damaged file can make any of Java's, or of ours
        detail = str(error).removeprefix("org.mpxj.MPXJException: ")
        is_locked = "password protected" in detail
        return {"fault": "password" if is_locked else "damaged", "detail": detail}


def _write(projects: list[Any], writer: Any, source: str, target: str) -> dict[str, str]:
    if not projects or projects[0] is None:
        return {"fault": "damaged", "detail": "its format is not recognised"}
    project = projects[0]
    properties = project.getProjectProperties()
    if properties.getFileType() == "GAN":
        _complete_gantt_project(project, source)
    if properties.getFileApplication() != "Microsoft":
        _start_with_first_task(project)

    # Splits show only in the timephased data. What the file lacks must not be made up.
    writer.setWriteTimephasedData(True)
    writer.setGenerateMissingTimephasedData(False)
    writer.write(project, target)
    _mark_splits(project, target)

    return {
        "kind": str(properties.getFileType() or ""),
        "program": str(properties.getFileApplication() or ""),
        "finish": str(project.getLatestFinishDate() or ""),
        "projects": str(len(projects)),
    }


def _start_with_first_task(project: Any) -> None:
    """Other programs let work begin before the project's stated start. MS Project would move it."""
    properties = project.getProjectProperties()
    first = project.getEarliestStartDate()
    if first and first.isBefore(properties.getStartDate()):
        properties.setStartDate(first)


def _complete_gantt_project(project: Any, source: str) -> None:
    """MPXJ leaves out the links from nested tasks, and what keeps a task where it was put."""
    from jpype import JClass, JInt

    constraints = JClass("org.mpxj.ConstraintType")
    elements = ElementTree.parse(source).findall("tasks//task")
    tasks = {
        each.get("id"): project.getTaskByUniqueID(JInt(int(each.get("id")) + 1))
        for each in elements
    }

    pulled = set()  # a strong link pulls its successor forward, and a rubber one only pushes
    for element in elements:
        for link in element.iterfind("depend"):
            if successor := tasks.get(link.get("id")):
                _add_link(tasks[element.get("id")], successor, link)
            if link.get("hardness") != "Rubber":
                pulled.add(link.get("id"))
    for element in elements:
        if element.get("id") in pulled:
            pulled.update(inner.get("id") for inner in element.iter("task"))

    for element in elements:
        task = tasks[element.get("id")]
        if element.get("id") not in pulled and not task.hasChildTasks():
            task.setConstraintType(constraints.START_NO_EARLIER_THAN)
            task.setConstraintDate(task.getStart())
        elif element.get("thirdDate-constraint") == "0":  # its earliest start is switched off
            task.setConstraintType(constraints.AS_SOON_AS_POSSIBLE)
            task.setConstraintDate(None)


def _add_link(predecessor: Any, successor: Any, link: Element) -> None:
    from jpype import JClass

    if any(each.getPredecessorTask() == predecessor for each in successor.getPredecessors()):
        return
    kind = _GANTT_LINKS.get(link.get("type", ""), "FINISH_START")
    days = float(link.get("difference") or 0)

    relation = JClass("org.mpxj.Relation$Builder")()
    relation.predecessorTask(predecessor)
    relation.type(JClass("org.mpxj.RelationType").valueOf(kind))
    relation.lag(JClass("org.mpxj.Duration").getInstance(days, JClass("org.mpxj.TimeUnit").DAYS))
    successor.addPredecessor(relation)


def _mark_splits(project: Any, target: str) -> None:
    """Give every split a span without work, as MS Project does. MPXJ leaves a hole for some."""
    gaps = {str(task.getUniqueID()): _gaps(task) for task in project.getTasks()}
    if not any(gaps.values()):
        return

    tree = ElementTree.parse(target)
    for assignment in tree.iterfind("Assignments/Assignment", _IN):
        for start, finish in gaps.get(assignment.findtext("TaskUID", "", _IN), []):
            _add_idle_span(assignment, start, finish)
    register_namespace("", _NAMESPACE)
    tree.write(target, encoding="utf-8", xml_declaration=True)


def _gaps(task: Any) -> list[tuple[str, str]]:
    """The start and the finish of each pause in a task's work."""
    if task.getSummary():
        return []
    parts = pairwise(task.getWorkSplits() or [])
    return [(_moment(before.getEnd()), _moment(after.getStart())) for before, after in parts]


def _moment(java_time: Any) -> str:
    return f"{java_time}:00"[: len("2027-03-01T08:00:00")]


def _add_idle_span(assignment: Element, start: str, finish: str) -> None:
    """Fill a hole between an assignment's spans of work, or before or after them."""

    def text(element: Element, name: str) -> str:
        return element.findtext(name, "", _IN)

    spans = [
        span
        for span in assignment.iterfind("TimephasedData", _IN)
        if text(span, "Type") in (_REMAINING_WORK, _ACTUAL_WORK)
    ]
    if not spans or any(text(s, "Start") < finish and text(s, "Finish") > start for s in spans):
        return

    later = [span for span in spans if text(span, "Start") >= finish]
    neighbour = later[0] if later else spans[-1]
    idle = Element(neighbour.tag)
    for name in ("Type", "UID", "Start", "Finish", "Unit", "Value"):
        own = {"Start": start, "Finish": finish, "Value": _NO_WORK}
        SubElement(idle, f"{{{_NAMESPACE}}}{name}").text = own.get(name, text(neighbour, name))
    assignment.insert(list(assignment).index(neighbour) + (not later), idle)


if __name__ == "__main__":
    source_path, target_path, report_path = sys.argv[1:]
    Path(report_path).write_text(json.dumps(convert(source_path, target_path)), encoding="utf-8")
