"""A schedule as the rows of a bar chart. Charts, pages, workbooks and terminals all draw these."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cpmopt.model.project import LEVEL_OF_EFFORT, Project
from cpmopt.model.time import Days, Instant
from cpmopt.reports.outline import parents
from cpmopt.results.schedule import Schedule


class ProgrammeRow(NamedTuple):
    """An activity, or a summary with the span of all its work."""

    id: str
    name: str | None
    level: int  # 0 at the top of the outline
    is_summary: bool
    position: int  # in the schedule's `summary_columns` for a summary, and else in its `columns`
    members: Sequence[int]  # the activities that it stands for
    start: Instant
    finish: Instant
    days: Days
    total_float: Days
    is_critical: bool  # for a summary, whether any of its work is
    is_on_path: bool  # likewise, for the longest path
    done_until: Instant | None  # how far its bar shows work that is done
    baseline: tuple[Instant, Instant] | None
    is_rolled_up: bool = False  # a summary whose rows --depth hides

    @property
    def is_milestone(self) -> bool:
        return self.start == self.finish


def programme(
    schedule: Schedule, shown: Sequence[int], *, depth: int | None = None, outlined: bool = True
) -> list[ProgrammeRow]:
    """The rows of the `shown` activities, in their order, each beneath its summaries.

    A summary stands where its first shown activity would. `depth` keeps so many levels. Rows that
    are not `outlined`, as under --sort, are the activities alone unless there is a depth.
    """
    assert schedule.timing
    project = schedule.timing.project
    if not project.summaries or not (outlined or depth):
        return [_activity_row(schedule, index, 0) for index in shown]

    children = _children(project, shown)
    positions = {summary.id: at for at, summary in enumerate(project.summaries)}

    def beneath(parent: str | None, level: int) -> Iterator[ProgrammeRow]:
        for child in children[parent]:
            if isinstance(child, int):
                yield _activity_row(schedule, child, level)
                continue
            is_last_level = level + 1 == depth
            yield _summary_row(schedule, positions[child], level, is_rolled_up=is_last_level)
            if not is_last_level:
                yield from beneath(child, level + 1)

    return list(beneath(None, 0))


def _children(project: Project, shown: Sequence[int]) -> dict[str | None, list[int | str]]:
    """By a summary's id, the numbers of its activities and the ids of its summaries."""
    above = {summary.id: summary.parent for summary in project.summaries}
    nearest = parents(project)
    children: dict[str | None, list[int | str]] = defaultdict(list)
    for index in shown:
        child: int | str = index
        parent = nearest[index]
        while parent is not None and parent not in children:
            children[parent].append(child)
            child, parent = parent, above[parent]
        children[parent].append(child)
    return children


def _activity_row(schedule: Schedule, index: int, level: int) -> ProgrammeRow:
    assert schedule.timing
    columns, times = schedule.columns, schedule.timing.planned
    return ProgrammeRow(
        id=columns["id"][index],
        name=columns["name"][index],
        level=level,
        is_summary=False,
        position=index,
        members=(index,),
        start=times.start[index],
        finish=times.finish[index],
        days=columns["duration"][index],
        total_float=columns["total_float"][index],
        is_critical=columns["critical"][index],
        is_on_path=columns["on_longest_path"][index],
        done_until=_done_until(schedule, [index]),
        baseline=_baseline(schedule.timing.project, [index]),
    )


def _summary_row(
    schedule: Schedule, position: int, level: int, *, is_rolled_up: bool
) -> ProgrammeRow:
    assert schedule.timing
    columns, times = schedule.summary_columns, schedule.timing.planned
    members = schedule.timing.project.summaries[position].members
    return ProgrammeRow(
        id=columns["id"][position],
        name=columns["name"][position],
        level=level,
        is_summary=True,
        position=position,
        members=members,
        start=min(times.start[index] for index in members),
        finish=max(times.finish[index] for index in members),
        days=columns["duration"][position],
        total_float=columns["total_float"][position],
        is_critical=any(schedule.columns["critical"][index] for index in members),
        is_on_path=any(schedule.columns["on_longest_path"][index] for index in members),
        done_until=_done_until(schedule, members),
        baseline=_baseline(schedule.timing.project, members),
        is_rolled_up=is_rolled_up,
    )


def _done_until(schedule: Schedule, members: Sequence[int]) -> Instant | None:
    """The finish if all the work is done; the data date, or where it resumes, if some is."""
    assert schedule.timing
    project, timing = schedule.timing.project, schedule.timing
    activities = [project.activities[index] for index in members]
    if not any(activity.progress for activity in activities):
        return None

    finish = max(timing.planned.finish[index] for index in members)
    if all(activity.finished for activity in activities):
        return finish
    if project.data_date is not None:
        return min(finish, project.data_date)
    pairs = zip(members, activities, strict=True)
    open_work = (i for i, each in pairs if not each.finished and each.kind != LEVEL_OF_EFFORT)
    return min((timing.to_come.start[index] for index in open_work), default=finish)


def _baseline(project: Project, members: Sequence[int]) -> tuple[Instant, Instant] | None:
    """The promised start and finish. With a finish alone, both are that."""
    finishes = [project.baselines[index] for index in members if index in project.baselines]
    if not finishes:
        return None
    starts = [project.baseline_starts[i] for i in members if i in project.baseline_starts]
    return min(*starts, *finishes, max(finishes)), max(finishes)
