"""A schedule as one table that can be read again: the inputs, then the computed columns."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from cpmopt.cpm.clock import Memo
from cpmopt.cpm.schedule import Stamps
from cpmopt.model.calendar import DAY, Calendar
from cpmopt.model.costs import rebased
from cpmopt.model.notation import lag_text
from cpmopt.model.project import Constraints, Estimate, Lag, Link, Project
from cpmopt.model.results import Columns, Schedule, Timing, tidy
from cpmopt.readers.vocabulary import ACTIVITIES, COMPUTED
from cpmopt.reports.calendar_text import week_text
from cpmopt.reports.document import last_day

Table = dict[str, Sequence[Any]]


def plan_table(
    schedule: Schedule, *, with_links: bool = True, name: Callable[[Calendar], str] = week_text
) -> Table:
    """`name` writes a calendar: as its week by default, since a CSV cannot define a name."""
    timing, computed = schedule._timing, schedule._columns
    if timing is None:
        return {}
    project = timing.project
    table: Table = {key: computed[key] for key in ("id", "name", "duration")}
    if with_links:
        table["predecessors"] = _predecessors(project)
    if any(activity.events for activity in project.activities):
        table["from"], table["to"] = zip(
            *(a.events or ("", "") for a in project.activities), strict=True
        )
    calendars = [activity.calendar for activity in project.activities]
    if set(calendars) != {project.calendar}:
        table["calendar"] = Memo(name).of(calendars)
    table |= (
        _constraints(timing) | _estimates(timing, schedule.command) | {"crew": computed["crew"]}
    )
    table |= {key: computed[key] for key in COMPUTED}
    for header, cells in project.extras.items():
        taken = header in table or header in ACTIVITIES.sure or header in COMPUTED
        table[header + " (as read)" * taken] = cells
    return _with_summaries(table, project, schedule._summaries) if project.summaries else table


def stated_links(project: Project) -> Sequence[Link]:
    """The links that the arrows of an arrow diagram do not already give."""
    events = [activity.events for activity in project.activities]
    if not any(events):
        return project.links
    return [
        link
        for link in project.links
        if link[2:] != ("FS", None)
        or (events[link.before] or "--")[1] != (events[link.after] or "++")[0]
    ]


def _predecessors(project: Project) -> list[str]:
    ids = [activity.id for activity in project.activities]
    # Quotes keep an id apart from separators, and from a link type that follows it.
    joined = "\0".join(ids)
    if re.search(r'[;"\r\n]', joined) or re.search(r" (FS|SS|FF|SF)", joined):
        ids = ['"' + each.replace('"', '""') + '"' for each in ids]

    def suffix(key: tuple[str, Lag | None]) -> str:
        return "" if key == ("FS", None) else f" {key[0]}{lag_text(key[1])}"

    suffixes, cells = Memo(suffix), [""] * len(ids)
    for before, after, kind, lag in stated_links(project):
        text = ids[before] if lag is None and kind == "FS" else ids[before] + suffixes[kind, lag]
        cells[after] = f"{cells[after]};{text}" if cells[after] else text
    return cells


def start_cell(stamps: Stamps, instant: float) -> Any:
    return stamps.date[instant] or stamps.offset[instant]


def finish_cell(stamps: Stamps, instant: float) -> Any:
    """A bare date as a finish means the end of its day, so midnight is the day before."""
    moment = start_cell(stamps, instant)
    return last_day(moment).date() if stamps.date[instant] and not instant % DAY else moment


def _constraints(timing: Timing) -> Table:
    project, table = timing.project, {}
    given = [activity.constraints for activity in project.activities]
    moved = timing.planned.start != timing.early.start
    if not moved and not any(given):
        return {}
    stamps = Stamps(project)
    for at, name in enumerate(Constraints._fields):
        instants: list[float | None] = [each[at] if each else None for each in given]
        if name == "start_after" and moved:
            starts = zip(instants, timing.planned.start, timing.early.start, strict=True)
            instants = [planned if planned > early else own for own, planned, early in starts]
        if any(instant is not None for instant in instants):
            shown = partial(finish_cell if name.startswith("finish") else start_cell, stamps)
            table[name] = [None if instant is None else shown(instant) for instant in instants]
    return dict(table)


def _estimates(timing: Timing, command: str) -> Table:
    activities, table = timing.project.activities, {}
    day = [activity.calendar.day_minutes for activity in activities]
    estimates = [activity.estimate for activity in activities]
    if command == "crash":
        estimates = list(map(rebased, activities, timing.durations))
    distinct = set(estimates)
    for at, name in enumerate(Estimate._fields):
        if all(each[at] is None for each in distinct):
            continue
        values: list[Any] = [each[at] for each in estimates]
        if name == "options":
            for k in range(max(len(each or ()) for each in values)):
                ways = [each[k] if each and k < len(each) else None for each in values]
                table[f"duration_{k + 1}"] = [
                    w and w[0] / d for w, d in zip(ways, day, strict=True)
                ]
                table[f"cost_{k + 1}"] = [way and way.cost for way in ways]
        elif name == "resources":
            table[name] = [each and ";".join(f"{n}:{tidy(u)}" for n, u in each) for each in values]
        elif name.endswith("duration"):
            table[name] = [each and each / d for each, d in zip(values, day, strict=True)]
        else:
            table[name] = values
    return dict(table)


def _with_summaries(table: Table, project: Project, summaries: Columns) -> Table:
    """Add a row for each summary, above its first member."""
    count = len(project.activities)
    parents: list[str | None] = [None] * count
    above = {summary.id: summary.parent for summary in project.summaries}

    def depth(name: str | None) -> int:
        steps = 0
        while name is not None:
            name, steps = above[name], steps + 1
        return steps

    places = [(index, 1 << 30) for index in range(count)]
    for summary in sorted(project.summaries, key=lambda each: depth(each.id)):
        for member in summary.members:
            parents[member] = summary.id
    places += [(summary.members[0], depth(summary.id)) for summary in project.summaries]
    order = sorted(range(len(places)), key=places.__getitem__)
    blank = [None] * len(project.summaries)
    table = {"id": table["id"], "name": table["name"], "parent": parents} | table
    joined = {key: [*cells, *summaries.get(key, blank)] for key, cells in table.items()}
    return {key: [cells[row] for row in order] for key, cells in joined.items()}
