"""What holds each activity of a schedule or a plan at its dates."""

from collections.abc import Iterator

from cpmopt.analysis.explain import Cause, Tie, Tracer
from cpmopt.cpm.junctions import with_junctions
from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import Placement
from cpmopt.cpm.progress import remaining
from cpmopt.cpm.schedule import with_lazy_work_postponed
from cpmopt.cpm.stamps import Stamps
from cpmopt.model.notation import link_text, when_text
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity, Project
from cpmopt.reports.document import visible
from cpmopt.results.plans import Plan
from cpmopt.results.schedule import Schedule

# A text, and for a link the number of its predecessor and its type, such as "FS".
Driver = tuple[str] | tuple[str, int, str]

_IMPOSED = {
    "start_after": "Start no earlier than",
    "finish_after": "Finish no earlier than",
    "start_by": "Start no later than",
    "finish_by": "Finish no later than",
}


def drivers(schedule: Schedule) -> list[list[Driver]]:
    """The drivers of each activity, and after them those of each junction between summaries."""
    tracer = _PlanTracer(schedule)
    return [tracer.drivers(index) for index in range(len(tracer.whole.activities))]


def imposed_dates(project: Project) -> dict[int, list[str]]:
    """The constraints of the activities that have any, whether or not they drive."""
    offsets = Stamps(project).offset
    found: dict[int, list[str]] = {}
    for index, activity in enumerate(project.activities):
        for name, words in _IMPOSED.items() if activity.constraints else ():
            if (instant := getattr(activity.constraints, name)) is not None:
                when = when_text(project, instant, offsets[instant])
                found.setdefault(index, []).append(f"{words} {when}")
    return found


class _PlanTracer(Tracer):
    """Traces the dates as they are planned, with the durations and delays that were chosen."""

    def __init__(self, schedule: Schedule) -> None:
        assert schedule.timing
        project = schedule.timing.project
        if not project.junctions:
            project = with_junctions(project, project.summary_links)

        durations = [0.0] * len(project.activities)
        for index, minutes in enumerate(schedule.timing.durations):
            if project.activities[index].kind != LEVEL_OF_EFFORT:
                durations[index] = minutes
        super().__init__(Placement.of(remaining(project), durations), None, project)

        self.whole = project
        self.holds = schedule.timing.holds
        if self.holds:
            self.early = forward(self.placement, holds=self.holds)
        elif self.network.habits.lazy_work_drives:
            self.early = with_lazy_work_postponed(project, self.placement, self.early, self.finish)
        changes = schedule.changes if isinstance(schedule, Plan) else ()
        self.waits_for = {change.id: change.waits_for for change in changes}

    def drivers(self, index: int) -> list[Driver]:
        activity = self.whole.activities[index]
        if activity.finished:
            return [("Its actual dates",)]
        if activity.kind == LEVEL_OF_EFFORT:
            return [("The activities that it spans",)]

        found = [*self._links(index), *self._other_causes(index, activity)]
        return found or [("Its calendar or a mandatory date",)]

    def _links(self, index: int) -> Iterator[Driver]:
        # A junction stays a predecessor, or two large summaries would give a link for each pair.
        for number in self.network.arriving[index]:
            link = self.project.links[number]
            limit = self.placement.required(number, self.early)
            if self._sets_early(self.network.heads[number], limit):
                before = visible(self.project.activities[link.before].id)
                yield f"{link_text(link)} from {before}", link.before, link.type

    def _other_causes(self, index: int, activity: Activity) -> Iterator[Driver]:
        if activity.progress:
            yield ("Its actual start",)
        if activity.constraints and activity.constraints.late:
            yield ("As late as possible",)

        causes = [(_in_words(cause),) for cause in self._early_causes(index)]
        yield from causes
        is_held = index in self.holds and self._sets_early(2 * index, self.holds[index])
        if is_held and not causes and not any(self._links(index)):
            awaited = self.waits_for.get(activity.id)
            yield (visible(f"Waits for {awaited}") if awaited else "Held back by the plan",)

    def _arriving(self, index: int) -> Iterator[Tie]:
        """None, which leaves the causes that are not links."""
        return iter(())


def _in_words(cause: Cause) -> str:
    name, _, when = cause.text.partition(" ")
    return f"{_IMPOSED[name]} {when}" if name in _IMPOSED else cause.text.capitalize()
