"""The changes of activities that both revisions have: progress and durations."""

from collections.abc import Iterator
from functools import partial

from cpmopt.analysis.diff.edits import (
    Edit,
    in_days,
    is_same_day,
    is_same_length,
    length_on,
    length_shown,
    setting_fields,
    setting_frame,
    when_shown,
)
from cpmopt.analysis.diff.matching import Revisions
from cpmopt.cpm.clock import clock
from cpmopt.model.calendar import ELAPSED, Calendar
from cpmopt.model.project import Activity, Progress, Project
from cpmopt.model.statement import Statement
from cpmopt.model.time import Instant, Minutes
from cpmopt.results.diff import Alteration


def progress_on(activity: Activity, calendar: Calendar, project: Project) -> Progress | None:
    """An activity's progress, with what remains measured on another calendar."""
    if (progress := activity.progress) is None:
        return None
    return progress._replace(
        remaining=length_on(progress.remaining, activity.calendar, calendar, project)
    )


def progress_edits(revisions: Revisions) -> Iterator[Edit]:
    """The half-step. Of its changes, only those that rewrite what was reported are listed."""
    old, new = revisions.old.frame, revisions.new.frame
    if old.data_date != new.data_date:
        yield Edit((), setting_frame(data_date=new.data_date))

    for key, before, after in revisions.both():
        if before.progress is None and after.progress is None:
            continue
        rewritten = list(_rewritten_actuals(revisions, before, after))
        if not rewritten and _is_same_report(revisions, before, after):
            continue
        if not rewritten and old.data_date == new.data_date and _are_under_way(before, after):
            rewritten += _restated_remainder(before, after)
        progress = progress_on(after, before.calendar, new)
        yield Edit(rewritten, setting_fields(key, progress=progress), [key])


def _are_under_way(*activities: Activity) -> bool:
    return all(each.progress and not each.finished for each in activities)


def _rewritten_actuals(
    revisions: Revisions, before: Activity, after: Activity
) -> Iterator[Alteration]:
    for end, name in ("S", "actual_start"), ("F", "actual_finish"):
        was, now = before.actual(end), after.actual(end)
        if was is not None and not _is_same_actual(revisions, was, now):
            shown = when_shown(revisions.old.frame, was), when_shown(revisions.new.frame, now)
            yield Alteration(after.id, after.name or None, name, *shown, "progress")


def _is_same_actual(revisions: Revisions, before: Instant | None, after: Instant | None) -> bool:
    """Only P6 and MS Project state the hour. In a table it follows from the calendar."""
    if revisions.old.frame.origin and revisions.new.frame.origin:
        return before == after
    return is_same_day(before, after)


def _is_same_report(revisions: Revisions, before: Activity, after: Activity) -> bool:
    """Whether any difference in progress only follows from a new duration or a new calendar."""
    was, now = before.progress, after.progress
    if was is None or now is None or before.finished != after.finished:
        return False
    if was._replace(estimate=now.estimate) == now:
        return True

    data_date = revisions.new.frame.data_date
    if revisions.old.frame.data_date != data_date:
        return False
    if not _has_same_duration(before, after):
        return True
    if before.calendar.works_like(after.calendar):
        return False
    lengths = (was.remaining, now.remaining), (_whole(before, data_date), _whole(after, data_date))
    return any(
        is_same_length(one, before.calendar, other, after.calendar) for one, other in lengths
    )


def _whole(activity: Activity, data_date: Instant | None) -> Minutes:
    """The working time that started work has taken, and will take."""
    assert activity.progress
    start, position = activity.progress.actual_start, clock(activity.calendar).position
    return position(data_date or start) - position(start) + activity.progress.remaining


def _restated_remainder(before: Activity, after: Activity) -> list[Alteration]:
    was = length_shown(before.to_do.duration, before.calendar)
    now = length_shown(after.to_do.duration, after.calendar)
    if was == now:
        return []
    return [Alteration(after.id, after.name or None, "remaining_duration", was, now, "progress")]


def _has_same_duration(before: Activity, after: Activity) -> bool:
    return is_same_length(
        before.duration or 0, before.calendar, after.duration or 0, after.calendar
    )


def duration_edits(revisions: Revisions) -> Iterator[Edit]:
    """New durations and new types of activity."""
    new = revisions.new
    for key, before, after in revisions.both():
        is_effort = key in new.summary_efforts
        has_same_type = before.kind == after.kind
        has_same_type &= is_effort == (key in revisions.old.summary_efforts)
        if has_same_type and _has_same_duration(before, after):
            continue

        calendar = before.calendar
        if (calendar is ELAPSED) != (after.calendar is ELAPSED):
            calendar = revisions.earlier(after.calendar)
        size = in_days(after.duration, after.calendar) - in_days(before.duration, before.calendar)
        apply = partial(_set_duration, key, after, calendar, new.frame, is_effort)
        yield Edit(list(_duration_changes(before, after)), apply, [key], abs(size))


def _duration_changes(before: Activity, after: Activity) -> Iterator[Alteration]:
    change = partial(Alteration, after.id, after.name or None, kind="durations")
    if not _has_same_duration(before, after):
        was = length_shown(before.duration, before.calendar)
        yield change("duration", was, length_shown(after.duration, after.calendar))
    if before.kind != after.kind:
        yield change("activity_type", before.kind or "task", after.kind or "task")


def _set_duration(
    key: str,
    after: Activity,
    calendar: Calendar,
    project: Project,
    is_effort: bool,
    statement: Statement,
) -> None:
    statement.activities[key] = statement.activities[key]._replace(
        duration=length_on(after.duration or 0, after.calendar, calendar, project),
        calendar=calendar,
        kind=after.kind,
        progress=progress_on(after, calendar, project),
    )
    statement.summary_efforts.discard(key)
    if is_effort:
        statement.summary_efforts.add(key)
