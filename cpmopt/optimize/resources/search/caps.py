"""Searches that lower peaks, by breeding under a cap on each resource."""

from collections.abc import Callable, Mapping
from math import inf

from cpmopt.optimize.resources.bounds import Bounds
from cpmopt.optimize.resources.problem import Caps
from cpmopt.optimize.resources.timetable import Timetable
from cpmopt.support.tolerances import ROUNDING

PEAK_STEPS = 200  # into which a peak of part crews is divided

# Breeds under some caps for a share of the effort, and says whether that gave a better plan.
Trial = Callable[[Caps, float], bool]


def peak_step(bounds: Bounds, name: str, peak: float) -> float:
    """The least change in a peak that is worth trying."""
    is_whole = not any(need % 1 for each in bounds.problem.needs(name) for need in each)
    return 1 if is_whole else max(ROUNDING, peak / PEAK_STEPS)


def lower_priced_peaks(
    bounds: Bounds, best: Callable[[], Timetable], trial: Trial, goes_on: Callable[[], bool]
) -> None:
    """A pattern search: stride down with little effort, and then step either way with more."""
    names = list(bounds.problem.aim.prices)
    least = {name: bounds.least_peak(name) for name in names}
    steps = {name: peak_step(bounds, name, best().peak(name)) for name in names}

    def moved(name: str, change: float, share: float) -> bool:
        caps = best().priced_peaks
        cap = max(least[name], caps[name] + change)
        return goes_on() and abs(cap - caps[name]) > ROUNDING and trial(caps | {name: cap}, share)

    strides = {name: (best().peak(name) - least[name]) / steps[name] for name in names}
    while goes_on() and (open_names := [name for name in names if strides[name] >= 2]):
        for name in open_names:
            if not moved(name, -(strides[name] // 1) * steps[name], 0.1 / len(names)):
                strides[name] /= 2

    directions = (-1,) if bounds.problem.is_flattening else (-1, 1)
    share = 1 / len(names) / len(directions)
    for name in names:
        for direction in directions:
            while moved(name, direction * steps[name], share):
                pass


def lower_each_peak(
    bounds: Bounds,
    marks: Mapping[str, float],
    best: Callable[[], Timetable],
    trial: Callable[[Caps], bool],
) -> None:
    """Bring each peak down to its mark, the highest first, with no other peak raised past its own.

    Where the aim is flatness, each then goes as far down as it will.
    """
    problem = bounds.problem

    def press(name: str, least: float, room: Mapping[str, float]) -> None:
        step = peak_step(bounds, name, best().peak(name))
        least = max(least, bounds.least_peak(name))
        cap = least
        while best().peak(name) > cap + ROUNDING:
            caps = {each: max(best().peak(each), room.get(each, -inf)) for each in marks}
            if not trial(caps | best().priced_peaks | {name: cap}):
                least = cap + step
            cap = least + (best().peak(name) - least) / step // 2 * step
            cap = max(cap, least)

    def height(name: str) -> float:
        return best().peak(name) / max(marks[name], ROUNDING)

    for name in sorted(marks, key=height, reverse=True):
        press(name, marks[name], marks)
    for name in sorted(marks, key=best().peak, reverse=True) if problem.is_flattening else ():
        press(name, 0, {})
