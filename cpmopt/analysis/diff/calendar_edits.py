"""The changes of calendars, and of which work and which lags follow them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, product
from math import inf
from typing import NamedTuple

from cpmopt.analysis.diff.edits import Edit, length_on
from cpmopt.analysis.diff.logic_edits import is_same_relation
from cpmopt.analysis.diff.matching import Revisions
from cpmopt.analysis.diff.work_edits import progress_on
from cpmopt.cpm.clock import clock
from cpmopt.model.calendar import DAY, ELAPSED, Calendar, Shifts, to_datetime
from cpmopt.model.calendar_texts import shifts_text, week_text
from cpmopt.model.statement import Pair, Relation, Statement
from cpmopt.results.diff import Alteration, Value
from cpmopt.support.memo import Memo
from cpmopt.support.numbers import tidy
from cpmopt.support.wording import counted, listed


class _Difference(NamedTuple):
    """One way in which a calendar has changed: in its week, or on a run of days."""

    values: tuple[tuple[str, Value, Value], ...]  # each a field, before and after
    days: range | None = None

    def applied(self, calendar: Calendar, new: Calendar) -> Calendar:
        if self.days is None:
            return replace(calendar, week=new.week, day_minutes=new.day_minutes)
        kept = [(day, shifts) for day, shifts in calendar.exceptions if day not in self.days]
        come = [(day, shifts) for day, shifts in new.exceptions if day in self.days]
        return replace(calendar, exceptions=tuple(sorted((*kept, *come))))


def calendar_edits(revisions: Revisions, job: range) -> Iterator[Edit]:
    """`job` has the numbers of the days that either revision spans."""
    pairs = [(revisions.earlier(own), own) for own in revisions.new.frame.calendars()]
    pairs = [(old, new) for old, new in pairs if not old.works_like(new)]
    if pairs:  # they may differ only in public holidays that the job never meets
        yield Edit((), lambda _: None)

    # A holiday of the project is one change, however many calendars inherit it.
    by_difference: dict[_Difference, dict[str, Calendar]] = defaultdict(dict)
    for old, new in pairs:
        for difference in _differences(old, new, job):
            by_difference[difference][old.name] = new
    for difference, by_name in by_difference.items():
        names = listed([calendar.name for calendar in by_name.values()], 3)
        changes = [Alteration(None, names, *each, "calendars") for each in difference.values]
        size = inf if difference.days is None else sum(day in job for day in difference.days)
        yield Edit(changes, partial(_alter_calendars, difference, by_name), size=size)

    reassigned = list(_reassignments(revisions))
    yield from reassigned
    yield from _lag_reassignments(revisions, {key for edit in reassigned for key in edit.rows})


def _differences(old: Calendar, new: Calendar, job: range) -> Iterator[_Difference]:
    values: list[tuple[str, Value, Value]] = []
    if old.week != new.week:
        values.append(("workweek", week_text(old), week_text(new)))
    if old.day_minutes != new.day_minutes:
        values.append(("hours_per_day", tidy(old.day_minutes / 60), tidy(new.day_minutes / 60)))
    if values:
        yield _Difference(tuple(values))

    was, now = dict(old.exceptions), dict(new.exceptions)
    days = sorted(day for day in {*was, *now} if was.get(day) != now.get(day))
    if old.known_until is not None or new.known_until is not None:  # public holidays have no end
        days = [day for day in days if day in job]
    days = [day for day in days if clock(old).shifts(day) != clock(new).shifts(day)]

    for (before, after), alike in groupby(days, lambda day: (was.get(day), now.get(day))):
        for run in _runs(alike, old):
            name = "workday" if before or after else "holiday"
            texts = _exception_text(run, before), _exception_text(run, after)
            yield _Difference(((name, *texts),), run)


def _runs(days: Iterable[int], calendar: Calendar) -> list[range]:
    """The days in runs, each of which may pass over days off."""
    runs: list[range] = []
    shifts = clock(calendar).shifts
    for day in days:
        if runs and not any(map(shifts, range(runs[-1].stop, day))):
            runs[-1] = range(runs[-1].start, day + 1)
        else:
            runs.append(range(day, day + 1))
    return runs


def _exception_text(run: range, shifts: Shifts | None) -> str | None:
    if shifts is None:
        return None
    ends = dict.fromkeys(f"{to_datetime(day * DAY):%Y-%m-%d}" for day in (run[0], run[-1]))
    return f"{'..'.join(ends)} {shifts_text(shifts)}".rstrip()


def _alter_calendars(
    difference: _Difference, by_name: Mapping[str, Calendar], statement: Statement
) -> None:
    """Make one difference to the calendars of these names, wherever the statement uses them."""
    frame = statement.frame
    altered = Memo[Calendar, Calendar](
        lambda own: difference.applied(own, by_name[own.name]) if own.name in by_name else own
    )

    def with_lag_altered(relation: Relation) -> Relation:
        if (lag := relation.lag) is None:
            return relation
        minutes = length_on(lag.minutes, lag.calendar, altered[lag.calendar], frame)
        return relation._replace(lag=lag._replace(minutes=minutes, calendar=altered[lag.calendar]))

    for key, activity in statement.activities.items():
        own = altered[activity.calendar]
        statement.activities[key] = activity._replace(
            calendar=own,
            duration=length_on(activity.duration or 0, activity.calendar, own, frame),
            progress=progress_on(activity, own, frame),
        )
    for pair, relations in statement.links.items():
        statement.links[pair] = tuple(map(with_lag_altered, relations))
    statement.own_calendars = {key: altered[own] for key, own in statement.own_calendars.items()}
    statement.frame = replace(frame, calendar=altered[frame.calendar])


def _is_another(revisions: Revisions, before: Calendar, after: Calendar) -> bool:
    """Whether work has moved to a calendar that works otherwise. To elapsed time is a duration."""
    if ELAPSED in (before, after):
        return False
    return revisions.earlier(after) is not before and not before.works_like(after)


def _reassignments(revisions: Revisions) -> Iterator[Edit]:
    old, new = revisions.old, revisions.new
    for key, before, after in revisions.both():
        worked = before.calendar, after.calendar
        own = (
            old.own_calendars.get(key, before.calendar),
            new.own_calendars.get(key, after.calendar),
        )
        if moved := next((pair for pair in (worked, own) if _is_another(revisions, *pair)), None):
            was, now = (calendar.name for calendar in moved)
            change = Alteration(after.id, after.name or None, "calendar", was, now, "calendars")
            yield Edit([change], partial(_reassign, revisions, key), [key])


def _reassign(revisions: Revisions, key: str, statement: Statement) -> None:
    """The lags beside an activity follow its calendar."""
    new = revisions.new
    statement.activities[key] = new.activities[key]
    statement.own_calendars.pop(key, None)
    if key in new.own_calendars:
        statement.own_calendars[key] = new.own_calendars[key]
    _set_links(revisions, [pair for pair in new.links if key in pair], statement)


def _lag_reassignments(revisions: Revisions, reassigned: set[str]) -> Iterator[Edit]:
    """The lags that count on another calendar, together, since mostly one setting moves them."""
    moved: dict[tuple[str, str], list[Pair]] = defaultdict(list)
    for pair, relations in revisions.new.links.items():
        for was, now in product(revisions.old.links.get(pair, ()), relations):
            if not (was.lag and now.lag and reassigned.isdisjoint(pair)):
                continue
            calendars = was.lag.calendar, now.lag.calendar
            if is_same_relation(was, now) and _is_another(revisions, *calendars):
                moved[was.lag.calendar.name, now.lag.calendar.name].append(pair)

    for names, pairs in moved.items():
        change = Alteration(None, counted(len(pairs), "lag"), "lag_calendar", *names, "calendars")
        yield Edit([change], partial(_set_links, revisions, pairs))


def _set_links(revisions: Revisions, pairs: Sequence[Pair], statement: Statement) -> None:
    statement.links.update((pair, revisions.new.links[pair]) for pair in pairs)
