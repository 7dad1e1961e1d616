"""The chains of links and constraints that set an activity's dates."""

from collections.abc import Iterator

from cpmopt.cpm.junctions import without_junctions
from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import backward, forward
from cpmopt.cpm.paths import drives, touches
from cpmopt.cpm.placement import Placement
from cpmopt.cpm.progress import remaining
from cpmopt.cpm.schedule import build_schedule
from cpmopt.cpm.stamps import Stamps
from cpmopt.model.notation import link_text, when_text
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity, Project
from cpmopt.results.explanation import Explanation, Step
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, nearest, quoted

# What holds an activity, and the activity at the link's other end if it is a link.
Cause = tuple[str, int | None]
_LATE = "as late as possible"
_UNKNOWN: list[Cause] = [("its calendar or a mandatory date", None)]


def explain(project: Project, activity: str) -> Explanation:
    ids = [each.id for each in project.activities]
    if activity not in ids[: project.work_count]:
        if any(summary.id == activity for summary in project.summaries):
            raise InputError(f"{quoted(activity)} is a summary. Ask about an activity beneath it.")
        hint = nearest(activity, ids) or f" The ids are {listed(ids)}."
        raise InputError(f"{project.name} has no activity {quoted(activity)}.{hint}")
    schedule = build_schedule(project, deadline=project.contract.deadline)
    tracer = Tracer(Placement.of(remaining(project)), project.contract.deadline)
    index, steps = ids.index(activity), []
    for dates, chain in (("early", tracer.early_chain(index)), ("late", tracer.late_chain(index))):
        for member, causes in chain:
            ends = [f"{dates}_{end}" for end in ("start", "finish", "start_date", "finish_date")]
            name, *times = (schedule.columns[column][member] for column in ("name", *ends))
            start, finish, start_date, finish_date = times
            if status := _status(project.activities[member], dates):
                causes = [(status, None), *causes[: status == _LATE]]
            first, also = causes[0][0], "; ".join(text for text, _ in causes[1:]) or None
            steps.append(
                Step(dates, ids[member], name, start, finish, start_date, finish_date, first, also)
            )
    return Explanation(
        **{name: values[index] for name, values in schedule.columns.items()},
        command="explain",
        notices=schedule.notices,
        steps=tuple(steps),
        schedule=without_junctions(schedule),
    )


def _status(activity: Activity, dates: str) -> str | None:
    """What sets an activity's dates where the passes do not."""
    if activity.finished:
        return "actual dates"
    if activity.kind == LEVEL_OF_EFFORT:
        return "the activities that it spans"
    return (
        _LATE if dates == "early" and activity.constraints and activity.constraints.late else None
    )


class Tracer:
    """Follows causes from one activity to the next."""

    def __init__(self, placement: Placement, deadline: float | None = None) -> None:
        self.placement, self.project, self.deadline = placement, placement.network.project, deadline
        self.early = forward(placement)
        self.finish = max(self.early[1::2]) if deadline is None else deadline
        self.late = backward(placement, self.early, self.finish)

    def early_chain(self, index: int) -> list[tuple[int, list[Cause]]]:
        """From the start of the project, or from a constraint, to the activity."""
        chain = [(index, list(self._early_causes(index)) or _UNKNOWN)]
        while (before := chain[-1][1][0][1]) is not None:
            chain.append((before, list(self._early_causes(before)) or _UNKNOWN))
        return chain[::-1]

    def late_chain(self, index: int) -> list[tuple[int, list[Cause]]]:
        """From the activity to the end of the project, or to a constraint."""
        chain = [(index, list(self._late_causes(index)) or _UNKNOWN)]
        while (after := chain[-1][1][0][1]) is not None:
            chain.append((after, list(self._late_causes(after)) or _UNKNOWN))
        return chain

    def _early_causes(self, index: int) -> Iterator[Cause]:
        placement, early = self.placement, self.early
        driving = [
            link for link in placement.network.arriving[index] if drives(placement, early, link)
        ]
        for number in sorted(driving, key=lambda link: -placement.required(link, early)):
            link = self.project.links[number]
            yield f"{link_text(link)} from {self.project.activities[link.before].id}", link.before
        yield from self._constraints(index, early, "start_after", "finish_after")
        if index in placement.forced:
            yield "mandatory date", None
        if touches(placement, early, 2 * index, placement.network.origin):
            yield (
                "project start" if placement.network.origin == self.project.start else "data date",
                None,
            )

    def _late_causes(self, index: int) -> Iterator[Cause]:
        placement = self.placement
        yield from self._constraints(index, self.late, "start_by", "finish_by")
        for number in placement.network.leaving[index]:
            allowed = placement.allowed(
                number, self.late[placement.network.heads[number]], self.early
            )
            if self._binds(placement.network.tails[number], allowed):
                link = self.project.links[number]
                yield f"{link_text(link)} to {self.project.activities[link.after].id}", link.after
        if touches(placement, self.late, 2 * index + 1, self.finish):
            yield "project finish" if self.deadline is None else "deadline", None
        elif not placement.network.leaving[index] and self.project.rules.open_ends == "critical":
            yield "open end", None

    def _binds(self, end: int, limit: float) -> bool:
        """Whether a limit sets the late date of an end."""
        placement, own = self.placement, self.placement.network.clocks[end // 2]
        if end % 2 == 0 and placement.durations[end // 2]:
            limit = own.start_at(placement.begun_by(own, limit, own.position(self.early[end])))
        return touches(placement, self.late, end, limit)

    def _constraints(self, index: int, ends: Ends, *names: str) -> Iterator[Cause]:
        constraints = self.project.activities[index].constraints
        for end, name in enumerate(names if constraints else (), 2 * index):
            instant = getattr(constraints, name)
            if instant is None:
                continue
            if (
                self._binds(end, instant)
                if ends is self.late
                else touches(self.placement, ends, end, instant)
            ):
                days = Stamps(self.project).offset[instant]
                yield f"{name} {when_text(self.project, instant, days)}", None
