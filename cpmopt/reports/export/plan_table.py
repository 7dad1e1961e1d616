"""A schedule as one table that can be read again: the inputs, then the computed columns."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import itemgetter
from typing import Any

from cpmopt.cpm.stamps import Stamps
from cpmopt.model.calendar import DAY, Calendar
from cpmopt.model.costs import rebased
from cpmopt.model.notation import lag_text
from cpmopt.model.project import Estimate, Lag, Link, Project, Summary
from cpmopt.readers.build.constraints import DATE_FIELDS
from cpmopt.readers.tables.activities.saved_dates import USUAL_WEEK
from cpmopt.readers.tables.vocabulary import ACTIVITIES, COMPUTED
from cpmopt.reports.document import last_day
from cpmopt.reports.export.calendar_text import week_text
from cpmopt.results.base import Columns
from cpmopt.results.schedule import Schedule, Timing
from cpmopt.support.memo import Memo
from cpmopt.support.numbers import tidy

Table = dict[str, Sequence[Any]]


def plan_table(
    schedule: Schedule, *, with_links: bool = True, name: Callable[[Calendar], str] = week_text
) -> Table:
    """`name` writes a calendar: as its week by default, since a CSV cannot define a name."""
    timing, computed = schedule.timing, schedule.columns
    if timing is None:
        return {}
    project = timing.project
    table: Table = {key: computed[key] for key in ("id", "name", "duration")}
    summaries = dict(schedule.summary_columns)
    if with_links:
        lists, count = _predecessors(project), len(project.activities)
        table["predecessors"], summaries["predecessors"] = lists[:count], lists[count:]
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
    table |= _status(timing, computed)
    if project.data_date is not None:
        table["data_date"] = [start_cell(Stamps(project), project.data_date)] * len(calendars)
    if with_links and (week := week_text(project.calendar)) != USUAL_WEEK:
        table["workweek"] = [week] * len(calendars)  # a CSV has no other place for it
    table |= {key: computed[key] for key in COMPUTED}
    for header, cells in project.extras.items():
        taken = header in table or header in ACTIVITIES.sure or header in COMPUTED
        table[header + " (as read)" * taken] = cells
    return _with_summaries(table, project, summaries) if project.summaries else table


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
    """The cell of each activity, and then that of each summary."""
    ids = [each.id for each in project.activities] + [each.id for each in project.summaries]
    links = stated_links(project)
    if project.summary_links:
        rows = {own: row for row, own in enumerate(ids)}
        between = (
            Link(rows[s.before], rows[s.after], s.type, s.lag) for s in project.summary_links
        )
        links = [*links, *between]

    # Quotes keep an id apart from separators, and from a link type that follows it.
    joined = "\0".join(ids if project.summary_links else ids[: len(project.activities)])
    if re.search(r'[;"\r\n]', joined) or re.search(r" (FS|SS|FF|SF)", joined):
        ids = ['"' + each.replace('"', '""') + '"' for each in ids]

    def suffix(key: tuple[str, Lag | None]) -> str:
        return "" if key == ("FS", None) else f" {key[0]}{lag_text(key[1])}"

    suffixes, cells = Memo(suffix), [""] * len(ids)
    for before, after, kind, lag in links:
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
    project = timing.project
    table: Table = {}
    given = [activity.constraints for activity in project.activities]
    moved = {i: at for i, at in timing.holds.items() if at > timing.early.start[i]}
    if not moved and not any(given):
        return {}
    stamps = Stamps(project)
    for at, name in enumerate(DATE_FIELDS):
        instants: list[float | None] = [each.dates[at] if each else None for each in given]
        if name == "start_after":
            instants = [moved.get(index, own) for index, own in enumerate(instants)]
        shown = partial(finish_cell if name.startswith("finish") else start_cell, stamps)
        table[name] = [None if instant is None else shown(instant) for instant in instants]
    table["mandatory"] = [each and ("manual" if each.manual else each.forced) for each in given]
    # A levelled plan's starts are settled, so nothing in it may drift late.
    table["as_late_as_possible"] = [(each and each.late and not moved) or None for each in given]
    return _filled(table)


def _filled(table: Table) -> Table:
    return {name: cells for name, cells in table.items() if any(each is not None for each in cells)}


def _status(timing: Timing, computed: Columns) -> Table:
    activities, stamps = timing.project.activities, Stamps(timing.project)
    baselines = timing.project.baselines
    if not baselines and not any(activity.kind or activity.progress for activity in activities):
        return {}
    table: Table = {"activity_type": [activity.kind for activity in activities]}
    table["baseline_finish"] = [
        finish_cell(stamps, baselines[i]) if i in baselines else None
        for i in range(len(activities))
    ]
    for name, cell in (
        ("actual_start", start_cell),
        ("actual_finish", finish_cell),
        ("resume", start_cell),
    ):
        instants: list[float | None] = [
            getattr(activity.progress, name) if activity.progress else None
            for activity in activities
        ]
        if name == "resume":  # levelling holds back the remaining work
            instants = [
                timing.holds.get(i, own) if activities[i].progress else None
                for i, own in enumerate(instants)
            ]
        table[name] = [None if instant is None else cell(stamps, instant) for instant in instants]
    pairs = zip(activities, computed["remaining_duration"], strict=True)
    table["remaining_duration"] = [left if activity.progress else None for activity, left in pairs]
    return _filled(table)


def _estimates(timing: Timing, command: str) -> Table:
    activities, table = timing.project.to_do, {}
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


def outline_rows(project: Project) -> list[tuple[int | Summary, int]]:
    """Summaries and activities' numbers in the outline's order, each with its depth."""
    children: dict[str | None, list[tuple[int, int | Summary]]] = defaultdict(list)
    for summary in project.summaries:
        children[summary.parent].append((summary.members[0], summary))
    for index, parent in enumerate(_parents(project)):
        children[parent].append((index, index))

    def beneath(parent: str | None, depth: int) -> Iterator[tuple[int | Summary, int]]:
        for _, row in sorted(children[parent], key=itemgetter(0)):
            yield row, depth
            yield from beneath(row.id, depth + 1) if isinstance(row, Summary) else ()

    return list(beneath(None, 0))


def _parents(project: Project) -> list[str | None]:
    """Each activity's nearest summary."""
    parents: list[str | None] = [None] * len(project.activities)
    inner: dict[str | None, set[int]] = defaultdict(set)
    for summary in project.summaries:
        inner[summary.parent].update(summary.members)
    for summary in project.summaries:
        for member in set(summary.members) - inner[summary.id]:
            parents[member] = summary.id
    return parents


def _with_summaries(table: Table, project: Project, summaries: Columns) -> Table:
    count, blank = len(project.activities), [None] * len(project.summaries)
    number = {summary.id: count + at for at, summary in enumerate(project.summaries)}
    order = [row if isinstance(row, int) else number[row.id] for row, _ in outline_rows(project)]
    table = {"id": table["id"], "name": table["name"], "parent": _parents(project)} | table
    joined = {key: [*cells, *summaries.get(key, blank)] for key, cells in table.items()}
    return {key: [cells[row] for row in order] for key, cells in joined.items()}
