"""Computed dates against those that the file saved: P6's, MS Project's or a table's."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from cpmopt.cpm.clock import clock
from cpmopt.cpm.schedule import build_schedule
from cpmopt.model.calendar import DAY, to_datetime
from cpmopt.model.project import Agreement, Project
from cpmopt.results.base import as_json
from cpmopt.results.schedule import Difference, Schedule
from cpmopt.support.errors import InputError
from cpmopt.support.memo import Memo

PROGRAM_FIELDS = ("early_start_date", "early_finish_date", "late_start_date", "late_finish_date")
_LATE_FIELDS = PROGRAM_FIELDS[2:]
_FINISH_FIELDS = ("early_finish_date", "finish_date")


class _Pair(NamedTuple):
    """A saved date and the computed one, as ISO text."""

    row: int
    field: str
    saved: str
    computed: str


def with_agreement(project: Project) -> Project:
    """The project with the count of its saved dates that its own schedule gives."""
    if not project.saved_ends and not (project.origin and project.origin.saved):
        return project
    try:
        schedule = checked_schedule(project)
    except InputError:  # some durations are for an optimiser to choose
        return project
    if schedule.compared is None:
        return project
    agreement = Agreement(schedule.compared, schedule.differing or 0)
    return replace(project, agreement=agreement, notices=schedule.notices)


def checked_schedule(project: Project) -> Schedule:
    """The project's own schedule, with a notice if its finish is not the one that was saved."""
    schedule = build_schedule(project, deadline=project.contract.deadline)
    pairs = list(_pairs(project, schedule))
    if not pairs:
        return schedule
    compared, differing = _agreement(pairs)
    notices = (*schedule.notices, *(_notices(project, pairs) if project.is_as_saved else ()))
    return replace(schedule, compared=compared, differing=differing, notices=notices)


def with_differences(project: Project, schedule: Schedule) -> Schedule:
    """The schedule with a list of the dates that differ from the saved ones."""
    pairs = list(_pairs(project, schedule))
    if not pairs:
        raise InputError(
            f"--compare needs saved dates, and {project.name} has none. Give a table with starts "
            "and finishes, or a file that P6 or MS Project has scheduled."
        )
    activities = project.activities
    differences = tuple(
        Difference(activities[row].id, activities[row].name or None, field, saved, computed)
        for row, field, saved, computed in pairs
        if saved != computed
    )
    compared, differing = _agreement(pairs)
    return replace(
        schedule,
        compared=compared,
        differing=differing,
        differences=differences,
        lists_differences=True,
    )


def _agreement(pairs: list[_Pair]) -> Agreement:
    differing = {pair.row for pair in pairs if pair.saved != pair.computed}
    return Agreement(len({pair.row for pair in pairs}), len(differing))


def _pairs(project: Project, schedule: Schedule) -> Iterator[_Pair]:
    if project.saved_ends:
        return _table_pairs(project, schedule)
    return _program_pairs(project, schedule)


def _program_pairs(project: Project, schedule: Schedule) -> Iterator[_Pair]:
    """A program's four dates are compared to the minute."""
    if project.origin is None:
        return
    saved, text = project.origin.saved, Memo(as_json)
    for row, activity in enumerate(project.activities):
        for field, theirs in zip(PROGRAM_FIELDS, saved.get(activity.id, ()), strict=False):
            if theirs:
                yield _Pair(row, field, theirs, text[schedule.columns[field][row]])


def _table_pairs(project: Project, schedule: Schedule) -> Iterator[_Pair]:
    """A table does not state its working hours, so its dates are compared by the day."""
    assert schedule.timing
    times = schedule.timing.planned
    for row, saved in project.saved_ends.items():
        start, finish = times.start[row], times.finish[row]
        if start != finish:
            yield _Pair(row, "start_date", _day(saved.start), _day(start))
            if saved.finish is not None:
                yield _Pair(row, "finish_date", _day(saved.finish - 1), _day(finish - 1))
            continue
        # A milestone on Friday evening is the same as one on Monday morning.
        position = clock(project.activities[row].calendar).position
        midnight = saved.start - saved.start % DAY
        agrees = position(midnight) <= position(start) <= position(midnight + DAY)
        field = "start_date" if saved.finish is None else "finish_date"
        yield _Pair(row, field, _day(saved.start), _day(saved.start if agrees else start))


def _day(instant: float) -> str:
    return to_datetime(instant).date().isoformat()


def _notices(project: Project, pairs: list[_Pair]) -> Iterator[str]:
    first = next((p for p in pairs if p.saved != p.computed and p.field not in _LATE_FIELDS), None)
    if first is None:
        return
    verb = "finishes" if first.field in _FINISH_FIELDS else "starts"
    example = (
        f"The first to differ is {project.place(first.row)}, which {verb} on "
        f"{first.computed.replace('T', ' ')} and not {first.saved.replace('T', ' ')}."
    )
    finishes = [pair for pair in pairs if pair.field in _FINISH_FIELDS]
    if not finishes:
        is_later = any(pair.saved > pair.computed for pair in pairs)
        advice = " To hold work at its later start, give --starts keep." if is_later else ""
        yield f"The file's starts are not those that its links give. {example}{advice}"
        return
    theirs = max(pair.saved for pair in finishes)[:10]
    ours = max(pair.computed for pair in finishes)[:10]
    if theirs != ours:
        is_partial = project.saved_ends and len(finishes) < len(project.activities)
        scope = " for the rows that have dates" if is_partial else ""
        yield f"The file's own finish is {theirs}, but this schedule's is {ours}{scope}. {example}"
