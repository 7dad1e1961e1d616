"""The search for a plan with whole choices."""

from cpmopt.model.effort import Effort
from cpmopt.optimize.formulation import Formulation
from cpmopt.optimize.problem import Indirect
from cpmopt.optimize.timing import Candidate
from cpmopt.solvers.highs import Highs
from cpmopt.solvers.program import Outcome


class Search:
    def __init__(self, model: Formulation, indirect: Indirect, exact: Highs) -> None:
        self.model, self.indirect, self.exact = model, indirect, exact

    def run(
        self, deadline: float, effort: Effort, start: Candidate | None
    ) -> tuple[Outcome, Candidate | None]:
        known = self.model.whole_columns(start.durations) if start else None
        return self.exact.solve(effort, known, watched=True), start
