"""Any schedule as an MS Project file, which is read again to check that it holds the plan."""

from copy import deepcopy
from typing import NamedTuple
from xml.etree.ElementTree import Element, indent, tostring

from cpmopt.cpm.clock import clock
from cpmopt.cpm.schedule import build_schedule
from cpmopt.model.project import Link, Project
from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.formats.ms.nodes import TENTHS, Node
from cpmopt.reports.export.ms.elements import (
    put,
    stamp,
)
from cpmopt.reports.export.ms.kept import Kept, restore_links
from cpmopt.reports.export.ms.logic import Logic
from cpmopt.reports.export.ms.writer import Writer
from cpmopt.reports.export.read_back import SAME_FINISH, other_finish, read
from cpmopt.results.schedule import Schedule, Timing
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed


class _Draft(NamedTuple):
    """A file, its schedule by Project's rules, and how that differs from the plan."""

    root: Element
    written: Schedule | None
    differences: list[str]


def ms_project(schedule: Schedule, timing: Timing) -> tuple[bytes, list[str]]:
    """The XML file, and notices of what it cannot hold."""
    logic = Logic(timing)
    writer = Writer(schedule, timing, logic)
    root = writer.project_element()

    losses = logic.losses | logic.link_losses
    if former := writer.identities.former:
        draft, losses = _with_input(root, former, writer)
    else:
        draft = _checked(root, writer)
    if draft.written:
        _restate_saved_dates(draft.root, draft.written)

    notices = [
        f"{what}: {listed([*dict.fromkeys(ids)], 4)}." for what, ids in losses.items() if ids
    ]
    if not timing.project.dated:
        notices.append("The project has no start date, so its XML starts in 2001. Give --start.")
    indent(draft.root, " ")
    return _encoded(draft.root), notices + draft.differences


def _encoded(root: Element) -> bytes:
    data: bytes = tostring(root, "utf-8", xml_declaration=True)
    return data


def _with_input(root: Element, former: Node, writer: Writer) -> tuple[_Draft, dict[str, list[str]]]:
    """The file with all of its input that leaves the plan as it is, and what is lost, with ids."""
    project = writer.project
    kept = Kept(former)
    kept.carry_into(root)
    draft = _checked(root, writer)
    losses = writer.logic.losses | {
        "The XML spreads each assignment's work evenly, without its contour or delay, on": (
            kept.contoured
        ),
        "Inactive tasks are left out of the XML": [
            task["ID"] for task in former.all("Tasks", "Task") if task.is_off("Active")
        ],
    }

    linked = deepcopy(root)
    restore_links(former, linked)
    trial = _checked(linked, writer)
    if _has_same_links(trial, project) and trial.differences in ([], draft.differences):
        draft = trial
    else:
        losses |= writer.logic.link_losses
        losses["The XML links the tasks beneath these summaries, and not the summaries"] = (
            _linked_summaries(former)
        )

    if former.is_off("ScheduleFromStart") and project.latest_finish is not None:
        backward = deepcopy(draft.root)
        put(backward, ScheduleFromStart=False, FinishDate=stamp(project.latest_finish))
        trial = _checked(backward, writer)
        if trial.differences in ([], draft.differences):
            return trial, losses
        draft.differences.append("To keep the plan's dates, the XML is scheduled from its start.")
    return draft, losses


def _linked_summaries(former: Node) -> list[str]:
    followed = {each["PredecessorUID"] for each in former.all("Tasks", "Task", "PredecessorLink")}
    return [
        task["ID"]
        for task in former.all("Tasks", "Task")
        if task.is_set("Summary") and (task["UID"] in followed or "PredecessorLink" in task)
    ]


def _has_same_links(draft: _Draft, project: Project) -> bool:
    """Whether the file has just the plan's links, which options may have changed."""

    def links(own: Project) -> set[tuple[object, ...]]:
        keys = [each.key for each in own.activities]
        return {
            (keys[each.before], keys[each.after], each.type, lag(each)) for each in own.every_link()
        }

    def lag(link: Link) -> tuple[float, float | None] | None:
        return (link.lag.minutes, link.lag.percent) if link.lag else None

    timing = draft.written.timing if draft.written else None
    return timing is not None and links(timing.project) == links(project)


def _checked(root: Element, writer: Writer) -> _Draft:
    """Schedule the file by Project's rules, and say if it does not have the plan's dates."""
    try:
        written = build_schedule(read(_encoded(root), ".xml", Hints()))
    except InputError as error:
        return _Draft(root, None, [f"The XML could not be read back to check its finish: {error}"])

    assert written.timing
    moved = listed(_moved(written.timing, writer.timing, writer.task_uids), 4)
    differences = []
    if finish := other_finish(written, writer.timing):
        differences.append(
            f"By Project's rules the XML finishes on {finish}, since it cannot state all the "
            f"plan's links, lags and constraints exactly. These move: {moved or 'its summaries'}."
        )
    elif moved:
        differences.append(f"By Project's rules the XML keeps its finish, but these move: {moved}.")
    return _Draft(root, written, differences)


def _restate_saved_dates(root: Element, written: Schedule) -> None:
    """Save the early and late dates of the file's own logic, which lacks the plan's limits."""
    assert written.timing
    columns = written.columns
    tasks = {each.findtext("UID"): each for each in root.iterfind("Tasks/Task")}
    for index, activity in enumerate(written.timing.project.activities):
        task = tasks.get(activity.key)
        if task is None or task.find("EarlyStart") is None or activity.finished:
            continue

        tenths_a_day = TENTHS * activity.calendar.day_minutes
        put(
            task,
            Critical=columns["critical"][index],
            EarlyStart=None if activity.progress else _moment(written, "early_start", index),
            EarlyFinish=_moment(written, "early_finish", index),
            LateStart=_moment(written, "late_start", index),
            LateFinish=_moment(written, "late_finish", index),
            FreeSlack=round(columns["free_float"][index] * tenths_a_day),
            TotalSlack=round(columns["total_float"][index] * tenths_a_day),
        )


def _moment(schedule: Schedule, name: str, index: int) -> str:
    return f"{schedule.columns[f'{name}_date'][index]:%Y-%m-%dT%H:%M:%S}"


def _moved(written: Timing, plan: Timing, uids: dict[int | str, int]) -> list[str]:
    """The activities that finish at another point of their working time, the earliest first."""
    keys = (activity.key for activity in written.project.activities)
    finishes = dict(zip(keys, written.planned.finish, strict=True))
    moved = []
    for index, activity in enumerate(plan.project.activities):
        planned = plan.planned.finish[index]
        finish = finishes.get(str(uids[index]), planned)
        position = clock(activity.calendar).position
        if abs(position(finish) - position(planned)) > SAME_FINISH:
            moved.append((planned, activity.id))
    return [name for _, name in sorted(moved)]
