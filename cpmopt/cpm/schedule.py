"""From the passes to a schedule: offsets, dates and the four floats."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from operator import call, sub, truediv
from typing import Any

from cpmopt.cpm.actuals import minutes_done, span_efforts, with_actuals
from cpmopt.cpm.clock import Clock, clock, offset
from cpmopt.cpm.network import Network
from cpmopt.cpm.passes import Ends, backward, forward, postponed
from cpmopt.cpm.paths import longest_path, one_chain
from cpmopt.cpm.progress import remaining
from cpmopt.model.calendar import DAY, FIRST_YEAR, LAST_YEAR, to_datetime, to_instant
from cpmopt.model.costs import own_cost
from cpmopt.model.project import Project
from cpmopt.results.base import Columns
from cpmopt.results.schedule import Schedule, Times, Timing
from cpmopt.support.errors import InputError
from cpmopt.support.memo import Memo
from cpmopt.support.numbers import tidy


def build_schedule(
    project: Project,
    durations: Sequence[float] | None = None,
    *,
    deadline: float | None = None,
    holds: Mapping[int, float] | None = None,
    crews: Sequence[float | None] | None = None,
    costs: Sequence[float | None] | None = None,
) -> Schedule:
    """Schedule a project, with its own durations, crews and costs unless others are given."""
    network = Network(remaining(project), durations)
    soonest = forward(network)
    planned = forward(network, holds=holds) if holds else soonest
    finish = max(planned[1::2])
    late = backward(network, soonest, finish if deadline is None else deadline)
    on_path, path_links = longest_path(network, soonest)
    chain = one_chain(network, soonest, path_links)
    early = postponed(network, soonest, late)
    planned = planned if holds else early
    finish = max(planned[1::2])
    floats = _floats(network, early, late, finish)
    if network.native:
        _settle_late_milestones(network, early, late)
    critical = [minutes <= 0 for minutes in floats["total_float"]]

    activities, left = project.activities, network.durations
    whole, unstarted = left, network.project is project
    if not unstarted:
        spans = span_efforts(project, network, planned, early, late)
        left = [spans.get(index, minutes) for index, minutes in enumerate(left)]
        whole = [minutes + minutes_done(project, index) for index, minutes in enumerate(left)]
        to_come = planned
        planned = with_actuals(project, planned, starts=True)
        early, late = (with_actuals(project, ends, starts=False) for ends in (early, late))
        idle = {*spans, *(i for i, a in enumerate(activities) if a.finished)}
        chain, finish = [index for index in chain if index not in idle], max(planned[1::2])
        for index in idle:
            critical[index] = on_path[index] = False
            for minutes in floats.values():
                minutes[index] = 0
    if crews is None:
        crews = [activity.estimate.crew for activity in activities]
    if costs is None:
        costs = list(map(own_cost, activities, left))
    first = Times.of(early)
    chosen = first if planned is early else Times.of(planned)
    driving = [network.project.links[link] for link in path_links]
    timing = Timing(
        project,
        left,
        chosen,
        chosen if unstarted else Times.of(to_come),
        first,
        Times.of(late),
        driving,
        holds or {},
    )
    reader, days = Stamps(project), _in_days(network)
    lengths = days(whole)
    columns: Columns = {
        "id": [activity.id for activity in activities],
        "name": [activity.name or None for activity in activities],
        "duration": lengths,
        "remaining_duration": lengths if unstarted else days(left),
        "crew": crews,
        "cost": costs,
        **reader.columns({"": timing.planned, "early_": timing.early, "late_": timing.late}),
        **{name: days(minutes) for name, minutes in floats.items()},
        "critical": critical,
        "on_longest_path": on_path,
    }
    return Schedule(
        command="schedule",
        notices=tuple(dict.fromkeys((*project.notices, *_holiday_notices(project, finish)))),
        duration=reader.offset[finish],
        start_date=reader.date[project.start],
        finish_date=reader.date[finish],
        deadline=None if deadline is None else reader.offset[deadline],
        critical_path=tuple(activities[index].id for index in chain),
        compared=project.agreement.compared if project.agreement else None,
        differing=project.agreement.differing if project.agreement else None,
        columns=columns,
        summary_columns=_roll_up(timing, columns, reader),
        timing=timing,
    )


class Stamps:
    """Instants as users read them: working days from the start, and dates."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self.offset = Memo(self._offset)
        self.date = Memo(self._date)

    def columns(self, times: Mapping[str, Times]) -> Columns:
        """An offset and a date column for each start and finish, named with the given prefixes."""
        ends = {
            prefix + end: instants
            for prefix, each in times.items()
            for end, instants in (("start", each.start), ("finish", each.finish))
        }
        # Planned dates are often the early dates themselves.
        distinct = {id(instants): instants for instants in ends.values()}
        offsets = {key: self.offset.of(instants) for key, instants in distinct.items()}
        dates = {
            key: self.date.of(instants) if self._project.dated else [None] * len(instants)
            for key, instants in distinct.items()
        }
        return {name: offsets[id(instants)] for name, instants in ends.items()} | {
            f"{name}_date": dates[id(instants)] for name, instants in ends.items()
        }

    def _offset(self, instant: float) -> Any:
        return tidy(offset(self._project.calendar, self._project.start, instant))

    def _date(self, instant: float) -> datetime | None:
        if not self._project.dated:
            return None
        if (
            not to_instant(date(FIRST_YEAR, 1, 1))
            <= instant
            < to_instant(date(LAST_YEAR + 1, 1, 1))
        ):
            raise InputError(
                f"{self._project.name}: the schedule reaches day {self.offset[instant]:,.0f}, "
                f"outside the years {FIRST_YEAR} to {LAST_YEAR}. Check the durations and lags, "
                "or leave out the start date to work in day numbers."
            )
        return to_datetime(instant)


def _in_days(network: Network) -> Callable[[Sequence[float]], list[float]]:
    """Turns working minutes into days of each activity's own calendar."""
    day, *others = {own.calendar.day_minutes for own in set(network.clocks)}
    if not others:
        return Memo[float, float](lambda minutes: tidy(minutes / day)).of
    lengths = [own.calendar.day_minutes for own in network.clocks]
    return lambda minutes: list(map(tidy, map(truediv, minutes, lengths)))


def _floats(network: Network, early: Ends, late: Ends, finish: float) -> dict[str, list[float]]:
    positions = [own.position for own in network.clocks]

    def starts(ends: Ends) -> list[float]:
        return list(map(call, positions, ends[::2]))

    def between(first: list[float], last: list[float]) -> list[float]:
        # Time is whole minutes, so a solver's noise in a fractional plan is no float.
        return [gap if gap > 0.5 or gap < -0.5 else 0 for gap in map(sub, last, first)]

    earliest, latest = starts(early), starts(late)
    pressed = starts(forward(network, predecessors=late))
    harmless = starts(backward(network, early, finish, free=True))
    total, free = between(earliest, latest), between(earliest, harmless)
    if network.project.rules.rules == "msproject":
        free = [
            f if links else max(0, t)
            for f, t, links in zip(free, total, network.leaving, strict=True)
        ]
    return {
        "total_float": total,
        "free_float": [max(0, each) for each in free] if network.forced else free,
        "safety_float": between(pressed, latest),
        "independent_float": [gap if gap > 0.5 else 0 for gap in map(sub, harmless, pressed)],
    }


def _settle_late_milestones(network: Network, early: Ends, late: Ends) -> None:
    """Show a milestone's late date on the same side of the night as its early date."""
    for index in [index for index, duration in enumerate(network.durations) if not duration]:
        own: Clock = network.clocks[index]
        first, last = early[2 * index], late[2 * index]
        if own.position(first) == own.position(last) and first <= last:
            last = first
        elif (own.as_start(last) == last or not last % DAY) and own.as_start(first) != first:
            last = own.as_finish(last)
        late[2 * index] = late[2 * index + 1] = last


def _roll_up(timing: Timing, columns: Columns, reader: Stamps) -> Columns:
    summaries = timing.project.summaries
    spans = Times(
        [min(timing.planned.start[i] for i in summary.members) for summary in summaries],
        [max(timing.planned.finish[i] for i in summary.members) for summary in summaries],
    )
    ends = reader.columns({"": spans})
    costs = [[columns["cost"][i] for i in summary.members] for summary in summaries]
    return {
        "id": [summary.id for summary in summaries],
        "name": [summary.name or None for summary in summaries],
        "parent": [summary.parent for summary in summaries],
        "duration": [tidy(span) for span in map(sub, ends["finish"], ends["start"])],
        "cost": [sum(filter(None, each)) if any(each) else None for each in costs],
        **ends,
        "total_float": [min(columns["total_float"][i] for i in s.members) for s in summaries],
    }


def _holiday_notices(project: Project, finish: float) -> list[str]:
    known = {project.calendar, *(activity.calendar for activity in project.activities)}
    last = min((each.known_until for each in known if each.known_until is not None), default=None)
    if last is None or finish <= (last + 1) * DAY:
        return []
    return [f"Public holidays are not all known after {to_datetime(last * DAY).year}."]


def misses_deadline(timing: Timing) -> bool:
    """Whether some work is done after it. A milestone may sit on the morning that follows."""
    deadline, activities = timing.project.contract.deadline, timing.project.activities
    return deadline is not None and any(
        finish > deadline
        and (own := clock(activity.calendar)).position(finish) > own.position(deadline) + 0.5
        for activity, finish in zip(activities, timing.planned.finish, strict=True)
    )
