"""The chains of links and constraints that set an activity's dates."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

from cpmopt.cpm.junctions import without_junctions
from cpmopt.cpm.late import late_dates
from cpmopt.cpm.passes import forward
from cpmopt.cpm.paths import touches
from cpmopt.cpm.placement import Placement
from cpmopt.cpm.progress import remaining
from cpmopt.cpm.schedule import build_schedule
from cpmopt.cpm.stamps import Stamps
from cpmopt.model.notation import link_text, when_text
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity, Constraints, Link, Project
from cpmopt.model.time import Instant
from cpmopt.results.base import Columns
from cpmopt.results.explanation import Explanation, Step
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, nearest, quoted

Dates = Literal["early", "late"]


class Cause(NamedTuple):
    """Something that holds an activity at its dates."""

    text: str
    neighbour: int | None = None  # for a link, the activity at its other end


class Held(NamedTuple):
    """An activity on a chain. The chain follows the first of its causes."""

    activity: int
    causes: list[Cause]


class Tie(NamedTuple):
    """A link, and the limit that it puts on one end of the activity that is traced."""

    link: Link
    end: int
    limit: Instant


_UNKNOWN = Cause("its calendar or a mandatory date")


def explain(project: Project, activity: str) -> Explanation:
    """The dates of the activity with this id, and the chains that set them."""
    index = _index_of(project, activity)
    schedule = build_schedule(project, deadline=project.contract.deadline)
    columns = schedule.columns

    tracer = Tracer(Placement.of(remaining(project)), project.contract.deadline, project)
    early = [_step(project, columns, held, "early") for held in tracer.early_chain(index)]
    late = [_step(project, columns, held, "late") for held in tracer.late_chain(index)]

    return Explanation(
        **{name: values[index] for name, values in columns.items()},
        command="explain",
        notices=schedule.notices,
        steps=(*early, *late),
        schedule=without_junctions(schedule),
    )


def _index_of(project: Project, activity: str) -> int:
    ids = [each.id for each in project.activities[: project.work_count]]
    if activity in ids:
        return ids.index(activity)

    if any(summary.id == activity for summary in project.summaries):
        raise InputError(f"{quoted(activity)} is a summary. Ask about an activity beneath it.")
    hint = nearest(activity, ids) or f" The ids are {listed(ids)}."
    raise InputError(f"{project.name} has no activity {quoted(activity)}.{hint}")


def _step(project: Project, columns: Columns, held: Held, dates: Dates) -> Step:
    index = held.activity
    activity = project.activities[index]
    first, *others = _shown_causes(activity, held.causes, dates)
    return Step(
        dates=dates,
        id=activity.id,
        name=columns["name"][index],
        start=columns[f"{dates}_start"][index],
        finish=columns[f"{dates}_finish"][index],
        start_date=columns[f"{dates}_start_date"][index],
        finish_date=columns[f"{dates}_finish_date"][index],
        set_by=first.text,
        also="; ".join(cause.text for cause in others) or None,
    )


def _shown_causes(activity: Activity, traced: list[Cause], dates: Dates) -> list[Cause]:
    """The causes that were traced, unless something other than the passes sets the dates."""
    if activity.finished:
        return [Cause("actual dates")]
    if activity.kind == LEVEL_OF_EFFORT:
        return [Cause("the activities that it spans")]
    if dates == "early" and activity.constraints and activity.constraints.late:
        return [Cause("as late as possible"), traced[0]]
    return traced


class Tracer:
    """Follows causes from one activity to the next."""

    def __init__(
        self, placement: Placement, deadline: Instant | None = None, whole: Project | None = None
    ) -> None:
        """`whole` is the project with its progress, where the placement is of what remains."""
        self.placement = placement
        self.network = placement.network
        self.project = placement.network.project
        self.deadline = deadline

        self.early = forward(placement)
        self.finish = max(self.early[1::2]) if deadline is None else deadline
        late = late_dates(whole or self.project, placement, self.early, self.finish)
        self.late = late.ends
        self._progress_limits = late.limits

    def early_chain(self, index: int) -> list[Held]:
        """The chain from the start of the project, or from a constraint, to the activity."""
        return _follow(index, self._early_causes)[::-1]

    def late_chain(self, index: int) -> list[Held]:
        """The chain from the activity to the end of the project, or to a constraint."""
        return _follow(index, self._late_causes)

    def _early_causes(self, index: int) -> Iterator[Cause]:
        placement = self.placement
        start, finish = 2 * index, 2 * index + 1

        for tie in sorted(self._arriving(index), key=lambda tie: -tie.limit):
            if self._sets_early(tie.end, tie.limit):
                predecessor = self.project.activities[tie.link.before]
                yield Cause(f"{link_text(tie.link)} from {predecessor.id}", tie.link.before)

        constraints = self.project.activities[index].constraints or Constraints()
        yield from self._constraint("start_after", constraints.start_after, start, self._sets_early)
        yield from self._constraint(
            "finish_after", constraints.finish_after, finish, self._sets_early
        )
        if index in placement.forced:
            yield Cause("mandatory date")

        if constraints.delay:
            yield Cause("levelling delay")

        origin = self.network.origin
        if self._sets_early(start, origin):
            yield Cause("project start" if origin == self.project.start else "data date")

    def _late_causes(self, index: int) -> Iterator[Cause]:
        network = self.network
        start, finish = 2 * index, 2 * index + 1

        constraints = self.project.activities[index].constraints or Constraints()
        yield from self._constraint("start_by", constraints.start_by, start, self._sets_late)
        yield from self._constraint("finish_by", constraints.finish_by, finish, self._sets_late)

        for tie in self._leaving(index):
            if self._sets_late(tie.end, tie.limit):
                successor = self.project.activities[tie.link.after]
                yield Cause(f"{link_text(tie.link)} to {successor.id}", tie.link.after)

        for end in (start, finish):
            if end in self._progress_limits and self._sets_late(end, self._progress_limits[end]):
                yield Cause("a link with work that has started")

        if touches(self.placement, self.late, finish, self.finish):
            yield Cause("project finish" if self.deadline is None else "deadline")
        elif not network.leaving[index] and self.project.rules.open_ends == "critical":
            yield Cause("open end")

    def _arriving(self, index: int) -> Iterator[Tie]:
        """The links from an activity's predecessors, also from those before a junction."""
        network, links = self.network, self.project.links
        for last in network.arriving[index]:
            before = links[last].before
            is_junction = before >= self.project.work_count
            for first in network.arriving[before] if is_junction else [last]:
                required = self.placement.required(first, self.early)
                yield Tie(links[first]._replace(after=index), network.heads[last], required)

    def _leaving(self, index: int) -> Iterator[Tie]:
        """The links to an activity's successors, also to those behind a junction."""
        network, links = self.network, self.project.links
        for first in network.leaving[index]:
            after = links[first].after
            is_junction = after >= self.project.work_count
            for last in network.leaving[after] if is_junction else [first]:
                allowed = self.placement.allowed(first, self.late[network.heads[last]], self.early)
                link = links[first]._replace(after=links[last].after)
                yield Tie(link, network.tails[first], allowed)

    def _sets_early(self, end: int, limit: Instant) -> bool:
        """Whether a limit sets the early date of an end."""
        return touches(self.placement, self.early, end, limit)

    def _sets_late(self, end: int, limit: Instant) -> bool:
        """Whether a limit sets the late date of an end."""
        index, is_finish = divmod(end, 2)
        if not is_finish and self.placement.durations[index]:
            own = self.network.clocks[index]
            early_start = own.position(self.early[end])
            limit = own.start_at(self.placement.begun_by(own, limit, early_start))
        return touches(self.placement, self.late, end, limit)

    def _constraint(
        self, name: str, instant: Instant | None, end: int, sets: Callable[[int, Instant], bool]
    ) -> Iterator[Cause]:
        """A constraint as a cause, if it has a date and that `sets` the end."""
        if instant is not None and sets(end, instant):
            days = Stamps(self.project).offset[instant]
            yield Cause(f"{name} {when_text(self.project, instant, days)}")


def _follow(first: int, causes_of: Callable[[int], Iterator[Cause]]) -> list[Held]:
    """Go from an activity along each first cause, until one is not a link."""
    chain = []
    index: int | None = first
    while index is not None:
        causes = list(causes_of(index)) or [_UNKNOWN]
        chain.append(Held(index, causes))
        index = causes[0].neighbour
    return chain
