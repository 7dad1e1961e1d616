"""The changes of imposed dates.

A table's bare date becomes an instant by its calendars. So a new calendar can move an instant that
no user has touched, and that is no change of a constraint.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from cpmopt.analysis.diff.edits import Edit, length_shown, setting_fields, setting_frame, when_shown
from cpmopt.analysis.diff.matching import Revisions
from cpmopt.cpm.clock import clock
from cpmopt.model.calendar import DAY, ELAPSED, Calendar
from cpmopt.model.project import Activity, Constraints, Project
from cpmopt.model.statement import Heading, Statement
from cpmopt.model.time import Instant
from cpmopt.results.diff import Alteration, Value

_DATES = ("start_after", "finish_after", "start_by", "finish_by")


def constraint_edits(revisions: Revisions) -> Iterator[Edit]:
    """The project's start, and the dates imposed on activities and on summaries."""
    old, new = revisions.old, revisions.new
    if _start_has_moved(revisions):
        starts = when_shown(old.frame, old.frame.start), when_shown(new.frame, new.frame.start)
        change = Alteration(None, None, "start", *starts, "constraints")
        yield Edit([change], setting_frame(start=new.frame.start))

    summaries = [key for key in new.headings if key in old.headings]
    for key in (*summaries, *revisions.common):
        before, after = old.row(key), new.row(key)
        if before.constraints == after.constraints:
            continue
        changes = list(_constraint_changes(revisions, before, after))
        if len(changes) > 1 and any(change.field == "mandatory" for change in changes):
            changes = [_as_new_type(changes)]
        if changes or not _calendars_differ(revisions, before, after):
            yield Edit(changes, partial(_set_constraints, key, after), [key])


def early_start_edits(revisions: Revisions) -> Iterator[Edit]:
    """Added work on a calendar that begins sooner brings the start forward with it."""
    old, new = revisions.old.frame, revisions.new.frame
    if revisions.added and new.start < old.start and not _start_has_moved(revisions):
        yield Edit((), setting_frame(start=new.start))


def _start_has_moved(revisions: Revisions) -> bool:
    """Whether it has, and not only because other calendars begin work at another time."""
    old, new = revisions.old.frame, revisions.new.frame
    if not new.dated or old.start == new.start:
        return False
    if revisions.have_same_calendars:
        return True

    def first_work(project: Project, other: Project) -> Instant:
        worked = {project.calendar, *(each.calendar for each in project.activities)} - {ELAPSED}
        midnight = other.start - other.start % DAY
        return min(clock(own).as_start(midnight) for own in worked or [ELAPSED])

    return new.start != first_work(new, old) and old.start != first_work(old, new)


def _set_constraints(key: str, after: Activity | Heading, statement: Statement) -> None:
    if isinstance(after, Heading):
        statement.headings[key] = after
    else:
        setting_fields(key, constraints=after.constraints)(statement)


def _calendar_of(row: Activity | Heading, project: Project) -> Calendar:
    return row.calendar if isinstance(row, Activity) else project.calendar


def _calendars_differ(
    revisions: Revisions, before: Activity | Heading, after: Activity | Heading
) -> bool:
    old, new = revisions.old.frame, revisions.new.frame
    has_same_own = _calendar_of(before, old).works_like(_calendar_of(after, new))
    return not (has_same_own and old.calendar.works_like(new.calendar))


def _constraint_changes(
    revisions: Revisions, before: Activity | Heading, after: Activity | Heading
) -> Iterator[Alteration]:
    old, new = revisions.old.frame, revisions.new.frame
    was, now = before.constraints or Constraints(), after.constraints or Constraints()
    change = partial(Alteration, after.id, after.name or None, kind="constraints")

    moved = []
    for name in _DATES:
        if not _is_same_date(revisions, before, after, name):
            moved.append(
                (name, when_shown(old, getattr(was, name)), when_shown(new, getattr(now, name)))
            )
    for name, first, last in _as_one(moved):
        yield change(name, first, last)

    if _force(was) != _force(now):
        yield change("mandatory", _force(was), _force(now))
    if was.late != now.late:
        yield change("as_late_as_possible", *("yes" if each.late else "no" for each in (was, now)))
    if was.delay != now.delay:
        yield change("levelling_delay", *(length_shown(each.delay, ELAPSED) for each in (was, now)))


def _as_new_type(changes: list[Alteration]) -> Alteration:
    """Another type of constraint sets several fields, and is one change."""
    befores = (f"{each.field} {each.before}" for each in changes if each.before is not None)
    afters = (f"{each.field} {each.after}" for each in changes if each.after is not None)
    before, after = "; ".join(befores) or None, "; ".join(afters) or None
    return replace(changes[0], field="constraint", before=before, after=after)


def _as_one(moved: list[tuple[str, Value, Value]]) -> Iterator[tuple[str, Value, Value]]:
    """A "start on" is both an earliest and a latest date, and is one change."""
    by_name = {name: dates for name, *dates in moved}
    for end in "start", "finish":
        after, by = by_name.get(f"{end}_after"), by_name.get(f"{end}_by")
        if after and by and [str(each)[:10] for each in after] == [str(each)[:10] for each in by]:
            yield f"{end}_on", after[0], after[1]
        else:
            yield from (each for each in moved if each[0].startswith(end))


def _force(dates: Constraints) -> str | None:
    return "manual" if dates.manual else dates.forced


def _is_same_date(
    revisions: Revisions, before: Activity | Heading, after: Activity | Heading, name: str
) -> bool:
    """Whether a row's constraint of this name is one date, as a user writes it, in both."""
    old, new = revisions.old.frame, revisions.new.frame
    was, now = (getattr(row.constraints or Constraints(), name) for row in (before, after))
    if was is None or now is None or was == now:
        return bool(was == now)
    if not new.dated:
        return when_shown(old, was) == when_shown(new, now)

    clocks = clock(_calendar_of(before, old)), clock(_calendar_of(after, new))
    is_finish = name.startswith("finish")  # which at midnight belongs to the day that it ends
    first, last = sorted((instant - is_finish) // DAY for instant in (was, now))
    is_exact = revisions.have_same_calendars and not _calendars_differ(revisions, before, after)
    if is_exact or (old.origin and new.origin):
        return first == last and all(own.position(was) == own.position(now) for own in clocks)

    # An earliest start on a day off moves on. Any other date may move either way.
    onwards, backwards = range(first, last), range(first + 1, last + 1)
    passed = [onwards] if name == "start_after" else [onwards, backwards]
    return any(not any(map(own.shifts, days)) for own in clocks for days in passed)
