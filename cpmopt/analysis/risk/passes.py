"""The forward pass for many draws at once.

It restates `cpm/placement.py` for arrays. Tests hold the two together draw by draw, and every
simulation checks one of its draws against a schedule.
"""

from typing import NamedTuple

import numpy as np

from cpmopt.analysis.risk.clocks import BEYOND, Array, Window
from cpmopt.cpm.network import Network, Wait
from cpmopt.cpm.placement import Placement
from cpmopt.model.project import FINISH_MILESTONE, START_MILESTONE, Lag
from cpmopt.support.tolerances import ROUNDING

# A duration behind which no percentage lag rounds to nothing.
_LONG = 10**9


class Dates(NamedTuple):
    """The earliest dates of some draws."""

    durations: Array  # by activity
    ends: Array  # by end, numbered as in cpm/network.py
    held: dict[int, Array]  # by activity: the draws in which its finish sets its start

    def of_draws(self, draws: Array) -> "Dates":
        held = {index: mask[draws] for index, mask in self.held.items()}
        return Dates(self.durations.take(draws, axis=1), self.ends.take(draws, axis=1), held)


class _Bounds(NamedTuple):
    start: Array
    finish: Array | None  # None where nothing holds it


def lag_minutes(lag: Lag, durations: Array) -> Array:
    """A lag's length behind each of some durations."""
    if not lag.percent:
        return lag.minutes
    minutes = np.floor(lag.percent * durations.astype(float) / 100 + ROUNDING)
    return minutes.clip(-BEYOND, BEYOND).astype(np.int32)


class ForwardPass:
    """A network on the clocks of one window."""

    def __init__(self, network: Network, window: Window) -> None:
        self.network = network
        self.window = window
        self.clocks = [window.clock(own.calendar) for own in network.clocks]
        self.origin = window.local(network.origin)

        # A date constraint means one thing for work, and may mean another for no work.
        self._of_work = Placement(network, [1] * len(network))
        self._of_points = Placement(network, [0] * len(network))
        links = network.project.links
        self._percent_waits = {at: network.wait(links[at], _LONG) for at in network.percent_links}

    def run(self, durations: Array) -> Dates:
        """The dates, for durations in whole minutes."""
        ends = np.empty((2 * len(durations), durations.shape[1]), np.int32)
        dates = Dates(durations, ends, {})
        are_work = durations.all(axis=1).tolist()
        are_points = (~durations.any(axis=1)).tolist()

        for index in self.network.order:
            linked = self._linked(index, dates)
            if are_points[index]:
                start = finish = self._point(index, linked)
            else:
                start, finish = self._work(index, linked, dates)
            if not (are_work[index] or are_points[index]):
                point = self._point(index, linked)
                start = np.where(durations[index], start, point)
                finish = np.where(durations[index], finish, point)
            ends[2 * index] = start
            ends[2 * index + 1] = finish
        return dates

    def required(self, link: int, dates: Dates) -> Array:
        """The earliest instants that a link allows its head."""
        network = self.network
        tails = dates.ends[network.tails[link]]
        wait = network.fixed_waits[link]
        instants = self._after(wait, wait.minutes, tails) if wait else tails

        stated = network.project.links[link] if link in self._percent_waits else None
        if stated and stated.lag and (wait := self._percent_waits[link]):
            minutes = lag_minutes(stated.lag, dates.durations[stated.before])
            return np.where(minutes, self._after(wait, minutes, tails), instants)
        return instants

    def _after(self, wait: Wait, minutes: Array, tails: Array) -> Array:
        own = self.window.clock(wait.clock.calendar)
        positions = own.position(tails) + minutes
        is_lead = wait.minutes < 0 and not wait.to_finish
        instants = own.start_at(positions) if is_lead else own.finish_at(positions)
        if delay := wait.delay:
            return self.window.clock(delay.clock.calendar).as_start(instants) + delay.minutes
        return instants

    def _linked(self, index: int, dates: Dates) -> _Bounds:
        """What an activity's links ask of its two ends. Either is None without a link."""
        bounds = [None, None]
        for link in self.network.arriving[index]:
            side = self.network.heads[link] % 2
            bounds[side] = _later(bounds[side], self.required(link, dates))
        return _Bounds(*bounds)

    def _floored(self, index: int, linked: _Bounds, placement: Placement) -> _Bounds:
        """The bounds of the links, with the activity's earliest dates."""
        start, finish = placement.floors.get(2 * index), placement.floors.get(2 * index + 1)
        return _Bounds(
            _later(linked.start, self.origin if start is None else self.window.local(start)),
            _later(linked.finish, None if finish is None else self.window.local(finish)),
        )

    def _capped(self, index: int, bounds: _Bounds, placement: Placement, minutes: Array) -> _Bounds:
        """The bounds of an activity whose mandatory date overrides links that would delay it."""
        own = self.clocks[index]
        end, instant = placement.forced[index]
        is_finish = end % 2
        cap = self.window.local(instant)
        if self.network.project.data_date is not None:  # but no work is done in the past
            soonest = own.finish_at(own.position(self.origin) + (minutes if is_finish else 0))
            cap = np.maximum(soonest, max(cap, self.origin))

        last_start = last_finish = cap
        if placement is self._of_work and is_finish:
            last_start = own.start_at(own.position(cap) - minutes)
        elif placement is self._of_work:
            last_finish = own.finish_at(own.position(cap) + minutes)
        finish = None if bounds.finish is None else np.minimum(bounds.finish, last_finish)
        return _Bounds(np.minimum(bounds.start, last_start), finish)

    def _work(self, index: int, linked: _Bounds, dates: Dates) -> tuple[Array, Array]:
        """The starts and finishes of an activity that takes time."""
        own, minutes = self.clocks[index], dates.durations[index]
        bounds = self._floored(index, linked, self._of_work)
        if index in self._of_work.forced:
            bounds = self._capped(index, bounds, self._of_work, minutes)

        positions = own.position(bounds.start)
        if bounds.finish is None:
            return own.start_at(positions), own.finish_at(positions + minutes)

        by_finish = own.position(bounds.finish) - minutes
        dates.held[index] = by_finish >= positions
        positions = np.maximum(positions, by_finish)
        finishes = own.finish_at(positions + minutes)
        if index not in self.network.own_clocks:
            may_wait_in_time_off = self.network.habits.finishes_in_time_off
            waited = bounds.finish if may_wait_in_time_off else own.as_start(bounds.finish)
            finishes = np.where(bounds.finish > finishes, waited, finishes)
        return own.start_at(positions), finishes

    def _point(self, index: int, linked: _Bounds) -> Array:
        """The instants of an activity that takes no time."""
        bounds = self._floored(index, linked, self._of_points)
        if index in self._of_points.forced:
            bounds = self._capped(index, bounds, self._of_points, 0)
        instants = _later(bounds.start, bounds.finish)

        own, habits = self.clocks[index], self.network.habits
        kind = self.network.project.activities[index].kind
        if kind == START_MILESTONE or (kind is None and habits.empty_tasks_wait):
            return own.as_start(instants)
        if kind != FINISH_MILESTONE:
            return instants

        may_stay = instants > self.origin
        if not habits.finishes_in_time_off:
            may_stay &= own.as_finish(instants) == instants
        return np.where(may_stay, instants, own.as_start(instants))


def _later(first: Array | None, second: Array | None) -> Array:
    if first is None or second is None:
        return second if first is None else first
    return np.maximum(first, second)
