"""Of equally good plans, the one to show has few changes, low peaks and early starts."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from math import inf

from cpmopt.optimize.plans.limits import EVERYONE
from cpmopt.optimize.problem.incumbent import Incumbent
from cpmopt.optimize.resources.bounds import Bounds
from cpmopt.optimize.resources.exact.solve import break_ties
from cpmopt.optimize.resources.problem import Aim, Caps, ResourceProblem
from cpmopt.optimize.resources.search.caps import lower_each_peak
from cpmopt.optimize.resources.search.keeper import Best, Keeper
from cpmopt.optimize.resources.search.population import PopulationSearch
from cpmopt.optimize.resources.search.rounds import SMALL, Search
from cpmopt.optimize.resources.timetable import Draft, Staffing, Timetable
from cpmopt.support.time_budget import TimeBudget, Watcher
from cpmopt.support.tolerances import ROUNDING

# Of the time, for the search itself.
SEARCH_SHARE = 0.93
SHARE_IF_FLATTENING = 0.75
MOST_EXACT = 60  # activities
MOST_WATCHED = 30  # resources, those with the highest peaks
TRIAL_STEPS = 1e8  # of the kernel, for each cap that is tried


def best_timetable(
    problem: ResourceProblem,
    time_budget: TimeBudget,
    seeds: Sequence[Draft] = (),
    bound: float = -inf,
) -> Best:
    """Search, and then break ties."""
    share = SHARE_IF_FLATTENING if problem.is_flattening else SEARCH_SHARE
    used = {name for modes in problem.modes.by_activity for mode in modes for name in mode.needs}
    has_others = bool(used - {EVERYONE, *problem.limited})
    search_budget = time_budget.part(share if has_others or problem.is_flattening else 1)
    incumbent = Search(problem, search_budget, bound).run(seeds)
    _break_ties(incumbent, time_budget.unwatched())
    return incumbent


def _break_ties(incumbent: Incumbent[Timetable], time_budget: TimeBudget) -> None:
    """Put a plan of the same value in the incumbent's place, if a better one is found in time."""
    best = incumbent.solution
    if best is None:
        return
    marks = _marks(best)
    problem = replace(best.problem, watched=list(marks))
    judge = _Judge(problem, incumbent, Staffing(problem, best.staffing.choices).on(best.ends))

    draft = None
    if incumbent.proven and problem.count <= MOST_EXACT and time_budget.left:
        draft = break_ties(Bounds(problem), judge.best, marks, time_budget)
    is_settled = draft is not None and judge.takes(draft, {}, packed=False)
    if marks and time_budget.left and not is_settled:
        _lower_peaks(judge, marks, time_budget)

    if problem.prefers_early:
        best = judge.best
        caps = {name: best.peak(name) for name in marks}
        if not problem.is_flattening:
            caps = {name: max(caps[name], mark) for name, mark in marks.items()}
        judge.takes(best.draft, caps | best.priced_peaks, packed=True)
    incumbent.solution = judge.best


def _marks(best: Timetable) -> dict[str, float]:
    """The peaks to keep below: for each resource that is not priced, that of its early dates."""
    problem, staffing = best.problem, best.staffing
    if not problem.prefers_early:
        return {}
    early = staffing.on(staffing.scheme.early)
    names = [name for name in staffing.site.units if name not in (*problem.aim.prices, EVERYONE)]
    marks = {name: early.peak(name) for name in names}

    # A limit that is no higher does the mark's work.
    if not problem.is_flattening:
        names = [name for name in names if problem.dated_capacity(name).most > marks[name]]
    names.sort(key=lambda name: (best.peak(name) > marks[name], best.peak(name)), reverse=True)
    return {name: marks[name] for name in names[:MOST_WATCHED]}


class _Judge:
    """Takes any valid plan that is as good as the incumbent."""

    def __init__(
        self, problem: ResourceProblem, incumbent: Incumbent[Timetable], best: Timetable
    ) -> None:
        self.problem = problem
        self.best = best
        self._incumbent = incumbent
        self._keeper = Keeper(problem, Watcher(), -inf)

    def takes(self, draft: Draft, caps: Caps, *, packed: bool) -> bool:
        staffing = self._keeper.staffing(draft.choices)
        plan = staffing.packed(draft.starts, caps) if packed else staffing.at(draft.starts)
        if plan is None or not self._keeper.is_valid(plan):
            return False
        if not self._incumbent.admits(plan.value):
            return False
        if self.problem.aim.is_quickest and plan.finish > self.best.finish:
            return False
        if any(plan.peak(name) > cap + ROUNDING for name, cap in caps.items()):
            return False
        self.best = plan
        return True


def _lower_peaks(judge: _Judge, marks: Caps, time_budget: TimeBudget) -> None:
    """Breed orders of the same modes, which end no later, under lower and lower caps."""
    best, problem = judge.best, judge.problem
    if not problem.is_flattening and all(best.peak(name) <= marks[name] for name in marks):
        return

    choices = best.staffing.choices
    aim = problem.aim
    deadline = aim.deadline
    if aim.is_quickest or not aim.indirect.free or deadline == inf:
        deadline = min(deadline, best.finish)
    fixed = replace(
        problem,
        modes=problem.modes.only(choices),
        aim=Aim(deadline, prices=dict.fromkeys(aim.prices, 0)),
    )
    start = Staffing(fixed, (0,) * problem.count).on(best.ends)
    search = PopulationSearch(fixed, [start], time_budget, may_compile=problem.count > SMALL)

    with ThreadPoolExecutor(time_budget.threads) as pool:

        def trial(caps: Caps) -> bool:
            if not time_budget.left:
                return False
            search.breeder.adopt(Draft(start.staffing.choices, judge.best.ends[::2]))
            found = search.breeder.breed(caps, TRIAL_STEPS, inf, pool, lambda: time_budget.left > 0)
            if found is None:
                return False
            draft = Draft(choices, found.starts)
            return judge.takes(draft, caps, packed=False) or judge.takes(draft, caps, packed=True)

        lower_each_peak(Bounds(fixed), marks, lambda: judge.best, trial)
