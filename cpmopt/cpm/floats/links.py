"""Each link of a schedule: whether it holds its successor, and how much room it has."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from cpmopt.cpm.clock import clock
from cpmopt.cpm.network import Ends
from cpmopt.cpm.paths import drives, touches
from cpmopt.cpm.placement import Placement
from cpmopt.cpm.progress import after_lag, remaining
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity, Link, Project, SummaryLink
from cpmopt.model.time import Days, Minutes
from cpmopt.results.base import Columns
from cpmopt.results.schedule import Timing
from cpmopt.support.memo import Memo
from cpmopt.support.numbers import tidy
from cpmopt.support.tolerances import HALF_MINUTE


class _Holds(NamedTuple):
    """By link. One that can no longer pass a delay on has a float of None."""

    driving: list[bool]
    floats: list[Days | None]


def link_columns(timing: Timing) -> Columns:
    """The links at the planned dates. One between two large summaries is a single row."""
    project = timing.project
    ends = _ends(timing)
    links = list(project.links)
    stand_ins = [_stand_ins(project, each, ends) for each in project.summary_links]
    every_link = [*links, *(link for group in stand_ins for link in group)]
    holds = _holds(replace(project, links=every_link), timing, ends)

    ids = [activity.id for activity in project.activities]
    columns: dict[str, list[object]] = {
        "predecessor": [ids[link.before] for link in links],
        "successor": [ids[link.after] for link in links],
        "type": [link.type for link in links],
        "lag": [_lag_days(timing, link) if link.lag else 0 for link in links],
        "driving": [*holds.driving[: len(links)]],
        "float": [*holds.floats[: len(links)]],
    }

    first = len(links)
    for stated, group in zip(project.summary_links, stand_ins, strict=True):
        own = slice(first, first + len(group))
        first = own.stop
        columns["predecessor"].append(stated.before)
        columns["successor"].append(stated.after)
        columns["type"].append(stated.type)
        columns["lag"].append(_lag_days(timing, group[0]))
        columns["driving"].append(any(holds.driving[own]))
        floats = (each for each in holds.floats[own] if each is not None)
        columns["float"].append(min(floats, default=None))
    return columns


def _ends(timing: Timing) -> Ends:
    pairs = zip(timing.to_come.start, timing.to_come.finish, strict=True)
    return [instant for pair in pairs for instant in pair]


def _is_idle(activity: Activity) -> bool:
    return activity.kind == LEVEL_OF_EFFORT or activity.finished


def _stand_ins(project: Project, stated: SummaryLink, ends: Ends) -> list[Link]:
    """The tightest of the links that a summary's gives: those to its first work on a calendar."""
    to_finish = stated.type[1] == "F"
    waiting = [index for index in stated.afters if not _is_idle(project.activities[index])]
    waiting.sort(key=lambda index: ends[2 * index + to_finish], reverse=True)
    firsts = {project.activities[index].calendar: index for index in waiting}
    return list(stated.between(stated.befores, [*firsts.values()] or stated.afters[:1]))


def _lag_days(timing: Timing, link: Link) -> Days:
    """In days of the lag's own calendar, which for an elapsed lag are calendar days."""
    if link.lag is None:
        return 0
    before = timing.project.activities[link.before]
    duration = (before.duration or 0) if before.progress else timing.durations[link.before]
    return tidy(link.lag.after(duration) / link.lag.calendar.day_minutes)


def _holds(project: Project, timing: Timing, ends: Ends) -> _Holds:
    placement = Placement.of(remaining(project), timing.durations)
    numbers = range(len(placement.network.heads))
    holds = _Holds([drives(placement, ends, link) for link in numbers], _floats(placement, ends))
    if placement.network.project is project:
        return holds
    return _with_progress(project, placement, ends, holds)


def _floats(placement: Placement, ends: Ends) -> list[Days | None]:
    """How far each predecessor can slip before its link moves the successor, as free float is."""
    network, project = placement.network, placement.network.project
    clocks = Memo(clock).of(list(map(project.float_calendar, range(len(network)))))
    in_days = Memo[tuple[Minutes, int], Days](lambda key: tidy(key[0] / key[1]))

    floats: list[Days | None] = []
    for link, (tail, head) in enumerate(zip(network.tails, network.heads, strict=True)):
        own = clocks[tail // 2]
        room = own.position(placement.allowed(link, ends[head], ends)) - own.position(ends[tail])
        floats.append(in_days[room, own.calendar.day_minutes] if abs(room) > HALF_MINUTE else 0)
    return floats


def _with_progress(project: Project, placement: Placement, ends: Ends, left: _Holds) -> _Holds:
    """The holds of all the project's links, from those of the links that are `left`."""
    # Progress alters lags, and keeps or drops alike all links that differ in nothing else.
    numbers = defaultdict(list)
    for number, link in enumerate(placement.network.project.links):
        numbers[link.before, link.after, link.type].append(number)

    holds = _Holds([], [])
    for link in project.links:
        before, after = project.activities[link.before], project.activities[link.after]
        kept = numbers[link.before, link.after, link.type]
        driving, spare = False, None
        if kept and not after.finished:
            number = kept.pop(0)
            driving = left.driving[number]
            spare = None if before.finished else left.floats[number]
        elif not _is_idle(after) and before.kind != LEVEL_OF_EFFORT:
            driving = _drives_as_a_date(project, placement, ends, link)
        holds.driving.append(driving)
        holds.floats.append(spare)
    return holds


def _drives_as_a_date(project: Project, placement: Placement, ends: Ends, link: Link) -> bool:
    """Whether a link that counts from an actual date holds its successor."""
    before, after = project.activities[link.before], project.activities[link.after]
    happened = before.actual(link.from_end)
    if happened is None or after.actual(link.to_end) is not None:
        return False
    return touches(placement, ends, link.head, after_lag(link.lag, before, happened))
