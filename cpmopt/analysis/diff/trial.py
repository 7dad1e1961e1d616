"""The finish of a statement that mixes two revisions."""

from collections.abc import Callable
from functools import cached_property

from cpmopt.cpm.actuals import span_efforts, with_actuals
from cpmopt.cpm.order import loops, topological
from cpmopt.cpm.passes import forward
from cpmopt.cpm.paths import LongestPath, longest_path
from cpmopt.cpm.placement import Placement
from cpmopt.cpm.schedule import with_lazy_work_postponed
from cpmopt.model.project import Project
from cpmopt.model.statement import Pair, Statement

Assemble = Callable[[Statement], Project]


class Trial:
    """Only the forward pass, which is a small part of the time of a whole schedule."""

    def __init__(self, statement: Statement, project: Project) -> None:
        self.statement = statement
        self.project = project
        self.keys = list(statement.activities)
        self.placement = Placement.of_remaining(project)
        self.early = forward(self.placement)

        ends = self.early.copy()
        if ends:
            ends = with_lazy_work_postponed(project, self.placement, ends, max(ends[1::2]))
            span_efforts(project, self.placement, ends)
        self.ends = with_actuals(project, ends, starts=True)
        self.finish = max(self.ends[1::2], default=project.origin_of_work)

    @classmethod
    def of(cls, statement: Statement, assemble: Assemble) -> "Trial | None":
        """None where the links form a loop."""
        project = assemble(statement)
        count = len(project.activities)
        if len(topological(count, project.links)) < count:
            return None
        return cls(statement, project)

    @cached_property
    def path(self) -> LongestPath:
        return longest_path(self.placement, self.early) if self.early else LongestPath([], [])

    @cached_property
    def on_path(self) -> set[str]:
        """The keys of the work on the longest path, and of the summaries above it."""
        work = [key for key, is_on in zip(self.keys, self.path.on_path, strict=False) if is_on]
        return {*work, *(summary for key in work for summary in self.statement.ancestors(key))}


def pairs_on_loops(statement: Statement, assemble: Assemble) -> set[Pair]:
    """The keys of the activities that follow each other on some loop."""
    project, keys = assemble(statement), dict(enumerate(statement.activities))
    return {
        (keys.get(before, ""), keys.get(after, ""))
        for loop in loops(len(project.activities), project.links)
        for before, after in zip(loop, [*loop[1:], loop[0]], strict=True)
    }
