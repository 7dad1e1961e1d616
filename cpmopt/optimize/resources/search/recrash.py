"""Crashing again with a plan's waits as links.

Breeding changes a few modes at a time, but a day is often saved only by shortening several paths at
once. The planner without limits sees that, once it is told who waits for whom.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from math import inf
from random import Random

from cpmopt.optimize.one_calendar.planner import Planner
from cpmopt.optimize.problem.cost_curves import CostCurve, Crashing, narrowed
from cpmopt.optimize.problem.network import Arc
from cpmopt.optimize.resources.modes import Mode
from cpmopt.optimize.resources.problem import ResourceProblem
from cpmopt.optimize.resources.timetable import Staffing, Timetable
from cpmopt.support.time_budget import TimeBudget

STEPS = 2


def suits_recrash(problem: ResourceProblem) -> bool:
    """Whether each step is one linear program."""
    instance, aim = problem.instance, problem.aim
    if instance.multi_calendar or aim.is_quickest or aim.prices or not problem.modes.has_choice:
        return False
    is_convex = all(isinstance(each, Crashing) for each in instance.problem.cost_curves)
    return is_convex and problem.prefers_early and not instance.problem.off_grid


def recrashed(start: Timetable, random: Random, time_budget: TimeBudget) -> Iterator[Timetable]:
    """Plans that keep the limits. Each adds its own waits to the links of the next.

    A random share of the waits is left out, and of the activities that lack room for a larger crew
    some may have one all the same. Breeding mends what that breaks.
    """
    problem = start.problem
    axis, network = problem.instance.axis, problem.instance.problem
    order = start.staffing.scheme.in_order(start.ends[::2])
    rank = {index: at for at, index in enumerate(order)}
    deadline = inf if problem.aim.deadline == inf else axis.time(problem.aim.deadline)
    cost_curves = _within_room(start, random, daring=random.random() ** 2)
    kept = 1 - random.random() ** 2

    arcs = list(network.arcs)
    plan: Timetable | None = start
    for _ in range(STEPS):
        if plan is None or not time_budget.left:
            return
        for giver, taker in _waits(plan, random):
            if rank[giver] < rank[taker] and random.random() < kept:
                arcs.append(Arc(2 * giver + 1, 2 * taker, 0))

        ordered = replace(network, cost_curves=cost_curves, arcs=tuple(arcs), order=order)
        solution = (
            Planner(ordered, problem.aim.indirect).solve(deadline, time_budget, None).solution
        )
        if solution is None:
            return
        plan = Staffing(problem, problem.modes.nearest(solution)).packed(start.ends[::2], {})
        if plan:
            yield plan


def _within_room(plan: Timetable, random: Random, daring: float) -> list[CostCurve]:
    """The cost curves, down to the durations whose crews would fit where the work now stands."""
    problem, staffing = plan.problem, plan.staffing
    scheme = staffing.scheme
    skylines = scheme.left_free(plan.ends, problem.within({}))

    def fits(index: int, mode: Mode) -> bool:
        place = scheme.place_of(index, plan.ends)
        own = staffing.modes[index].needs
        for name, skyline in zip(problem.names, skylines, strict=True):
            more = mode.needs.get(name, 0) - own.get(name, 0)
            if more > 0 and skyline.next_chance(place, place + mode.minutes, more) is not None:
                return False
        return True

    cost_curves = []
    for index, cost_curve in enumerate(problem.instance.problem.cost_curves):
        modes = problem.modes.by_activity[index]
        at = 0 if random.random() < daring else staffing.choices[index]
        while at and fits(index, modes[at - 1]):
            at -= 1
        cost_curves.append(narrowed(cost_curve, modes[at].duration, modes[-1].duration))
    return cost_curves


def _waits(plan: Timetable, random: Random) -> Iterator[tuple[int, int]]:
    """For each activity that is held back, one that frees a resource for it as it starts."""
    scheme, ends = plan.staffing.scheme, plan.ends
    ending = defaultdict(list)
    for index, needs in enumerate(scheme.needs):
        finish = scheme.place_of(index, ends) + scheme.durations[index]
        for resource, _ in needs:
            ending[resource, finish].append(index)

    for taker in plan.holds:
        place = scheme.place_of(taker, ends)
        givers = [each for resource, _ in scheme.needs[taker] for each in ending[resource, place]]
        if givers:
            yield random.choice(givers), taker
