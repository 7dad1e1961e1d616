"""What the work of a timetable waits for, and so which limits bind."""

from collections.abc import Mapping

from cpmopt.optimize.plans.limits import spoken
from cpmopt.optimize.resources.problem import ResourceProblem
from cpmopt.optimize.resources.timetable import Timetable


def causes(best: Timetable) -> dict[int, str]:
    """For each activity that moved, what keeps it from starting a step sooner."""
    problem, scheme, ends = best.problem, best.staffing.scheme, best.ends
    peaks = {name: best.peak(name) for name in (*problem.aim.prices, *problem.watched)}
    at_limits = scheme.left_free(ends, problem.within(best.priced_peaks))
    at_peaks = scheme.left_free(ends, problem.within(peaks))

    found = {}
    for index in range(scheme.count):
        place = scheme.place_of(index, ends)
        first = scheme.first(index, ends)
        if place <= first:
            if place > scheme.place_of(index, scheme.early):
                found[index] = "a predecessor"
            continue

        sooner = max(first, place - problem.instance.units[index])
        short = []
        for skylines in (at_limits, at_peaks):
            scheme.release(index, place, skylines)
            short.append(scheme.short_of(index, sooner, skylines))
            scheme.take(index, place, skylines)
        found[index] = _cause(problem, *short)
    return found


def _cause(problem: ResourceProblem, at_limit: int | None, at_peak: int | None) -> str:
    """What to say that an activity waits for, given the resource that it lacks, if any."""
    if at_limit is not None:
        return spoken(problem.names[at_limit])
    if at_peak is not None:
        return f"a lower peak of {spoken(problem.names[at_peak])}"
    return "the target" if problem.aim.target else "its turn"


def binding_limits(
    best: Timetable, unlimited: Timetable | None, waits: Mapping[int, str]
) -> tuple[str, ...]:
    """The limits that the plan without limits breaks, or for which some work waits."""
    problem = best.problem
    broken = unlimited.overdrawn if unlimited else []
    awaited = set(waits.values())

    def is_awaited(name: str) -> bool:
        is_only_priced = name in problem.aim.prices and (
            best.peak(name) < problem.dated_capacity(name).most
        )
        return spoken(name) in awaited and not is_only_priced

    return tuple(name for name in problem.limited if name in broken or is_awaited(name))
