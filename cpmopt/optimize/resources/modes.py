"""The ways in which each activity can be done. Crash ranges, options and crews all give modes."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf
from typing import NamedTuple

from cpmopt.analysis.site import demands
from cpmopt.cpm.clock import clock
from cpmopt.model.costs import option_at, with_option
from cpmopt.model.project import Option, Project
from cpmopt.model.time import Instant
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.plans.limits import EVERYONE
from cpmopt.optimize.problem.cost_curves import ModeList, has_gaps
from cpmopt.optimize.problem.solution import Solution

# An activity with more durations than its share of these gets evenly spaced ones.
MOST_MODES = 50_000
FEWEST_EACH, MOST_EACH = 16, 150


class Mode(NamedTuple):
    duration: int  # in the activity's unit
    minutes: int
    cost: float
    crew: float | None
    option: int | None  # its number
    needs: Mapping[str, float]  # by resource, and for all labour
    is_own: bool  # whether the file's own plan has it


Choices = tuple[int, ...]  # for each activity, the number of one of its modes


class Modes(NamedTuple):
    """Unless they are `complete`, a better plan may need a mode that is not among these."""

    by_activity: Sequence[Sequence[Mode]]  # quickest first
    complete: bool = True
    is_open_ended: bool = False  # whether only a horizon limits how long some crew may idle

    @property
    def has_choice(self) -> bool:
        return any(len(modes) > 1 for modes in self.by_activity)

    def chosen(self, choices: Choices) -> list[Mode]:
        return [modes[at] for modes, at in zip(self.by_activity, choices, strict=True)]

    def only(self, choices: Choices) -> "Modes":
        return Modes([[mode] for mode in self.chosen(choices)])

    def at_price(self, price: float) -> Choices:
        """Each activity's best mode if a minute has a price. Of equal ones it is the file's own."""

        def best(modes: Sequence[Mode]) -> int:
            ranks = [(mode.cost + price * mode.minutes, not mode.is_own) for mode in modes]
            return ranks.index(min(ranks))

        return tuple(map(best, self.by_activity))

    def has(self, solution: Solution) -> bool:
        pairs = zip(self.by_activity, solution.durations, strict=True)
        return all(any(mode.duration == duration for mode in modes) for modes, duration in pairs)

    def nearest(self, solution: Solution) -> Choices:
        """The modes that are most like a solution's."""
        choices = []
        for index, modes in enumerate(self.by_activity):
            duration, option = solution.durations[index], solution.options.get(index)
            ranks = [
                (abs(mode.duration - duration), mode.option != option, mode.cost, not mode.is_own)
                for mode in modes
            ]
            choices.append(ranks.index(min(ranks)))
        return tuple(choices)


def list_modes(instance: Instance, horizon: Instant = inf, also: Solution | None = None) -> Modes:
    """Every mode that a best plan may need if it ends by a horizon, and those of a solution."""
    lister = _Lister(instance, horizon)
    by_activity = [
        lister.modes(index, round(also.durations[index]) if also else None)
        for index in range(len(instance.units))
    ]
    has_crews = any(EVERYONE in mode.needs for modes in by_activity for mode in modes)
    if not has_crews:  # in a file that names only resources, all labour is all of those
        by_activity = [list(map(_with_all_as_labour, modes)) for modes in by_activity]
    return Modes(by_activity, lister.complete, lister.is_open_ended)


def _with_all_as_labour(mode: Mode) -> Mode:
    return mode._replace(needs={EVERYONE: sum(mode.needs.values()), **mode.needs})


class _Lister:
    def __init__(self, instance: Instance, horizon: Instant) -> None:
        self.instance = instance
        self.horizon = horizon
        self.is_open_ended = False
        self.complete = True
        self._own_crews = instance.own_crews() if instance.objective.chooses_durations else None
        self._gain_by_idling = _gain_by_idling(instance.project)
        self._most = min(MOST_EACH, max(FEWEST_EACH, MOST_MODES // len(instance.units)))

    def modes(self, index: int, also: int | None) -> list[Mode]:
        instance = self.instance
        cost_curve = instance.problem.cost_curves[index]
        if not (isinstance(cost_curve, ModeList) and has_gaps(cost_curve)):
            durations = self._thinned(self._durations(index))
            if also is not None:
                durations = sorted({also, *durations})
            return [self._mode(index, each, cost_curve.cost(each), None) for each in durations]

        modes = []
        for option in instance.project.activities[index].estimate.options or ():
            duration = option.duration // instance.units[index]
            cost = option.cost + cost_curve.running * duration
            modes.append(self._mode(index, duration, cost, option))
        return sorted(modes, key=lambda mode: mode.duration)

    def _durations(self, index: int) -> Sequence[int]:
        instance = self.instance
        cost_curve = instance.problem.cost_curves[index]
        longest = cost_curve.high
        if isinstance(cost_curve, ModeList):
            if index not in self._gain_by_idling:
                return cost_curve.durations
            self.is_open_ended |= longest == inf
            longest = max(cost_curve.low, min(longest, self._room(index)))
            if longest == inf:
                self.complete = False
                longest = cost_curve.durations[-1]
        return range(round(cost_curve.low), round(longest) + 1)

    def _room(self, index: int) -> float:
        if self.horizon == inf:
            return inf
        project = self.instance.project
        position = clock(project.activities[index].calendar).position
        minutes = position(self.horizon) - position(project.origin_of_work)
        return minutes // self.instance.units[index]

    def _thinned(self, durations: Sequence[int]) -> Sequence[int]:
        if len(durations) <= self._most:
            return durations
        self.complete = False
        spacing = (len(durations) - 1) / (self._most - 1)
        return [durations[round(at * spacing)] for at in range(self._most)]

    def _mode(self, index: int, duration: int, cost: float, option: Option | None) -> Mode:
        activity = self.instance.project.activities[index]
        minutes = duration * self.instance.units[index]
        number = option.number if option else None
        crew = self.instance.crew(index, duration, number)

        is_own = minutes == activity.duration
        if option:
            is_own = option == option_at(activity.estimate, activity.duration or 0)
            activity = activity._replace(estimate=with_option(activity.estimate, option))
        elif self._own_crews:
            is_own &= crew == self._own_crews[index]

        needs = {}
        if minutes:
            days = minutes / activity.calendar.day_minutes
            on_site = crew or (activity.estimate.work or 0) / days
            needs = ({EVERYONE: on_site} if on_site else {}) | demands(activity, on_site)
        return Mode(duration, minutes, cost, crew, number, needs, is_own)


def _gain_by_idling(project: Project) -> set[int]:
    """The activities that can make other work sooner by taking longer than their crews need."""
    held = set(_held_by_finish(project))
    leading = {link.before for link in project.links if link.lag and link.lag.percent < 0}
    watched = {link.before for link in project.links if link.from_end == "S"}
    for index, activity in enumerate(project.activities):
        if activity.constraints and activity.constraints.start_by is not None:
            watched.add(index)
        if activity.estimate.window_cost:
            watched.add(index)
    return (held & watched) | leading


def _held_by_finish(project: Project) -> Iterator[int]:
    yield from (link.after for link in project.links if link.to_end == "F")
    for index, activity in enumerate(project.activities):
        if activity.constraints and activity.constraints.finish_after is not None:
            yield index
