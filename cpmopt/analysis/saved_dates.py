"""Computed dates against those that the file saved: P6's, MS Project's or a table's."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from cpmopt.cpm.clock import clock
from cpmopt.cpm.order import topological
from cpmopt.cpm.schedule import build_schedule
from cpmopt.model.calendar import DAY, to_datetime
from cpmopt.model.project import Agreement, Project, SavedEnds
from cpmopt.model.time import Instant
from cpmopt.results.base import as_json
from cpmopt.results.schedule import Difference, Schedule
from cpmopt.support.errors import InputError
from cpmopt.support.memo import Memo
from cpmopt.support.wording import counted

PROGRAM_FIELDS = ("early_start_date", "early_finish_date", "late_start_date", "late_finish_date")
_LATE_FIELDS = ("late_start_date", "late_finish_date")
_FINISH_FIELDS = ("early_finish_date", "finish_date")

_VERBS = {
    "early_finish_date": "finishes on",
    "finish_date": "finishes on",
    "late_start_date": "has its late start on",
    "late_finish_date": "has its late finish on",
}


class _Pair(NamedTuple):
    """A saved date and the computed one, as ISO text."""

    row: int
    field: str
    saved: str
    computed: str

    @property
    def differs(self) -> bool:
        return self.saved != self.computed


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

    notices = schedule.notices
    if project.is_as_saved:
        notices += tuple(filter(None, (_notice(project, pairs), _cause_notice(project, pairs))))
    compared, differing = _agreement(pairs)
    return replace(schedule, compared=compared, differing=differing, notices=notices)


def with_differences(project: Project, schedule: Schedule) -> Schedule:
    """The schedule with a list of the dates that differ from the saved ones."""
    pairs = list(_pairs(project, schedule))
    if not pairs:
        raise InputError(
            f"--compare needs saved dates, and {project.name} has none for work that remains. "
            "Give a table with starts and finishes, or an unfinished job that P6 or MS Project "
            "has scheduled."
        )

    differences = tuple(_difference(project, pair) for pair in pairs if pair.differs)
    compared, differing = _agreement(pairs)
    return replace(
        schedule,
        compared=compared,
        differing=differing,
        differences=differences,
        lists_differences=True,
    )


def _difference(project: Project, pair: _Pair) -> Difference:
    activity = project.activities[pair.row]
    return Difference(activity.id, activity.name or None, pair.field, pair.saved, pair.computed)


def _agreement(pairs: list[_Pair]) -> Agreement:
    compared = {pair.row for pair in pairs}
    differing = {pair.row for pair in pairs if pair.differs}
    return Agreement(len(compared), len(differing))


def _pairs(project: Project, schedule: Schedule) -> Iterator[_Pair]:
    if project.saved_ends:
        return _table_pairs(project, schedule)
    return _program_pairs(project, schedule)


def _program_pairs(project: Project, schedule: Schedule) -> Iterator[_Pair]:
    """The four dates that a program saves for each activity, to the minute."""
    if project.origin is None:
        return

    saved = project.origin.saved
    text = Memo(as_json)
    for row, activity in enumerate(project.activities):
        for field, theirs in zip(PROGRAM_FIELDS, saved.get(activity.id, ()), strict=False):
            if theirs:
                yield _Pair(row, field, theirs, text[schedule.columns[field][row]])


def _table_pairs(project: Project, schedule: Schedule) -> Iterator[_Pair]:
    """A table's starts and finishes, by the day, since it does not state its working hours."""
    assert schedule.timing
    times = schedule.timing.planned
    for row, saved in project.saved_ends.items():
        start, finish = times.start[row], times.finish[row]
        if start == finish:
            yield _milestone_pair(project, row, saved, start)
            continue

        yield _Pair(row, "start_date", _day(saved.start), _day(start))
        if saved.finish is not None:
            # A finish at midnight belongs to the day that it ends.
            yield _Pair(row, "finish_date", _day(saved.finish - 1), _day(finish - 1))


def _milestone_pair(project: Project, row: int, saved: SavedEnds, instant: Instant) -> _Pair:
    """A milestone's one date. Friday evening is the same as Monday morning."""
    position = clock(project.activities[row].calendar).position
    midnight = saved.start - saved.start % DAY
    agrees = position(midnight) <= position(instant) <= position(midnight + DAY)

    field = "start_date" if saved.finish is None else "finish_date"
    computed = saved.start if agrees else instant
    return _Pair(row, field, _day(saved.start), _day(computed))


def _day(instant: Instant) -> str:
    return to_datetime(instant).date().isoformat()


def _notice(project: Project, pairs: list[_Pair]) -> str | None:
    """What to say where the finish differs, or the starts of a file that saved no finishes."""
    first = next((pair for pair in pairs if pair.differs and pair.field not in _LATE_FIELDS), None)
    if first is None:
        return None

    example = "" if project.origin and not project.saved_ends else " " + _example(project, first)
    if finishes := [pair for pair in pairs if pair.field in _FINISH_FIELDS]:
        return _finish_notice(project, finishes, example)
    return _starts_notice(pairs, example)


def _cause_notice(project: Project, pairs: list[_Pair]) -> str | None:
    """Where a program's dates first part from these, and the likely reason."""
    differing = [pair for pair in pairs if pair.differs]
    if project.saved_ends or project.origin is None or not differing:
        return None

    first = _origin_of_differences(project, differing)
    program = project.origin.program.removesuffix(" XML")
    count = counted(len({pair.row for pair in differing}), "activity", "activities")
    return (
        f"The dates of {count} differ from those that {program} saved. {_example(project, first)} "
        f"{_cause(project, first, program)}"
    )


def _origin_of_differences(project: Project, differing: list[_Pair]) -> _Pair:
    """Early dates pass a difference on to successors, and late dates back to predecessors."""
    order = topological(len(project.activities), project.links)
    rank = {row: at for at, row in enumerate(order)}
    if early := [pair for pair in differing if pair.field not in _LATE_FIELDS]:
        return min(early, key=lambda pair: rank[pair.row])
    return max(differing, key=lambda pair: rank[pair.row])


def _cause(project: Project, first: _Pair, program: str) -> str:
    assert project.origin
    ids = [project.activities[first.row].id]
    ids += [summary.id for summary in project.summaries if first.row in summary.members]
    if doubts := [project.origin.doubts[own] for own in ids if own in project.origin.doubts]:
        return f"The likely cause: {doubts[0]}."

    causes = f"{program} may follow a rule that cpmopt does not, or the saved dates may be old"
    if program == "P6" and first.field not in _LATE_FIELDS and first.saved > first.computed:
        causes = f"levelling or a project that the file lacks may have delayed it, {causes}"
    return f"The cause is not known: {causes}."


def _example(project: Project, first: _Pair) -> str:
    verb = _VERBS.get(first.field, "starts on")
    return (
        f"The first to differ is {project.place(first.row)}, which {verb} "
        f"{first.computed.replace('T', ' ')} and not {first.saved.replace('T', ' ')}."
    )


def _finish_notice(project: Project, finishes: list[_Pair], example: str) -> str | None:
    theirs = _last_day(pair.saved for pair in finishes)
    ours = _last_day(pair.computed for pair in finishes)
    if theirs == ours:
        return None

    is_partial = project.saved_ends and len(finishes) < len(project.activities)
    scope = " for the rows that have dates" if is_partial else ""
    return f"The file's own finish is {theirs}, but this schedule's is {ours}{scope}.{example}"


def _last_day(moments: Iterable[str]) -> str:
    return max(moments)[: len("YYYY-MM-DD")]


def _starts_notice(starts: list[_Pair], example: str) -> str:
    notice = f"The file's starts are not those that its links give.{example}"
    if any(pair.saved > pair.computed for pair in starts):
        notice += " To hold work at its later start, give --starts keep."
    return notice
