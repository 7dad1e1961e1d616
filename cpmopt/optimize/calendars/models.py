"""The cut models of one problem: the one that bounds a deadline, and the one that plans it."""

from cpmopt.model.time import Instant
from cpmopt.optimize.calendars.cut.grid import grid_of
from cpmopt.optimize.calendars.cut.hinges import Envelope, envelope
from cpmopt.optimize.calendars.cut.lattice import Lattice, Rounding
from cpmopt.optimize.calendars.cut.model import CutModel
from cpmopt.optimize.calendars.problem import LIFETIME, MultiCalendarProblem
from cpmopt.optimize.problem.cost_curves import CostCurve, Crashing, Manning, ModeList
from cpmopt.optimize.problem.network import Indirect
from cpmopt.support.memo import Memo

# A grid is coarsened, as far as the calendars allow, until its graph has no more arcs than this.
MOST_FINE_ARCS = 3_000_000
MOST_FRACTIONAL_ARCS = 300_000  # and a fractional plan's is refined until it has about so many
# The straight pieces of one curved cost. Few activities can each have many.
PIECES_IN_ALL = 2000
LEAST_PIECES, MOST_PIECES = 24, 200


class Models:
    """Makes each model when it is first needed, and keeps it for other deadlines."""

    def __init__(self, problem: MultiCalendarProblem, indirect: Indirect) -> None:
        self._problem = problem
        self._indirect = indirect
        self._grid = grid_of(problem)
        self.is_conclusive = is_conclusive(problem)
        self._models = Memo(self._model)
        self._longest = float(LIFETIME)  # minutes

        curved = sum(not _is_straight(each) for each in problem.cost_curves)
        self._pieces = min(MOST_PIECES, max(LEAST_PIECES, PIECES_IN_ALL // max(1, curved)))

    def hinges(self, cost_curve: CostCurve, unit: int) -> Envelope:
        whole = self._problem.whole
        return envelope(
            cost_curve, whole=whole, most_pieces=self._pieces, longest=self._longest / unit
        )

    def bounding(self, deadline: Instant) -> CutModel:
        """The model with the finest grid that suits a deadline. Its optimum is a true bound."""
        self._reach(deadline)
        grid, whole = self._grid, self._problem.whole
        model = self._models[grid.finest, Rounding.EXACT if whole else Rounding.LOOSE]
        steps = grid.steps() if whole else [*_divisors(grid.finest), *grid.steps()]
        window = model.window(deadline) if len(steps) > 1 else None
        if window is None:
            return model

        most = MOST_FINE_ARCS if whole else MOST_FRACTIONAL_ARCS
        # Even a window of one level opens as the grid gets finer, if its durations are off it.
        minutes = (model.size(model.narrowed(window, deadline)) + len(window.low)) * grid.finest
        step = next((step for step in steps if minutes / step <= most), steps[-1])
        return model if step == grid.finest else self._models[step, Rounding.LOOSE]

    def planning(self, bounding: CutModel) -> CutModel:
        """The model on the same grid whose solutions are valid plans."""
        lattice = bounding.lattice
        if lattice.rounding is Rounding.EXACT and self._problem.has_monotone_rules:
            return bounding
        return self.safe(lattice.step)

    def coarse_steps(self) -> list[int]:
        """The longest step, its half and its quarter, on which common percentages fall."""
        coarsest = self._grid.coarsest
        return [coarsest // parts for parts in (1, 2, 4) if coarsest % parts == 0]

    def safe(self, step: int) -> CutModel:
        """The model with a step whose solutions are valid plans."""
        return self._models[step, Rounding.SAFE]

    def _reach(self, deadline: Instant) -> None:
        """Fractional crews may shrink for ever, so their curves are cut off at the deadline."""
        problem = self._problem
        if not any(isinstance(each, Manning) for each in problem.cost_curves):
            return
        longest = min(LIFETIME, deadline - problem.network.origin)
        if longest != self._longest:
            self._longest = longest
            self._models.clear()

    def _model(self, key: tuple[int, Rounding]) -> CutModel:
        problem = self._problem
        envelopes = Memo[tuple[CostCurve, int], Envelope](lambda each: self.hinges(*each))
        lattice = Lattice(problem, self._grid, *key)
        curves = zip(problem.cost_curves, problem.units, strict=True)
        return CutModel(lattice, envelopes.of(curves), self._indirect)


def is_conclusive(problem: MultiCalendarProblem) -> bool:
    """Whether the cut alone proves a plan: its costs are convex, on the grid of whole plans."""
    if not problem.whole or not problem.has_monotone_rules:
        return False
    step = grid_of(problem).finest
    return all(
        isinstance(problem.cost_curves[index], Crashing) and problem.units[index] == step
        for index in problem.choosing
    )


def _is_straight(cost_curve: CostCurve) -> bool:
    if isinstance(cost_curve, Crashing):
        return not cost_curve.curvature
    return isinstance(cost_curve, ModeList)


def _divisors(number: int) -> list[int]:
    """Those below the number itself."""
    return [each for each in range(1, number) if number % each == 0]
