"""The random durations, and the risks that happen.

Each activity and each risk has a stream of its own, which its key or its name sets. So scenarios
share their draws even where one has other rows, and the size of a chunk changes nothing.
"""

from collections.abc import Iterator, Sequence
from hashlib import blake2b
from math import pi, sin, sqrt
from typing import NamedTuple

import numpy as np

from cpmopt.analysis.risk.clocks import BEYOND, Array
from cpmopt.analysis.risk.distributions import quantiles
from cpmopt.model.calendar import Calendar, unit_minutes
from cpmopt.model.project import LEVEL_OF_EFFORT, Project
from cpmopt.model.time import Minutes
from cpmopt.model.uncertainty import Triple

CHUNK_CELLS = 5_000_000  # activities times draws that are held at one time
LEAST_CHUNK, MOST_CHUNK = 200, 10_000  # draws


class Shape(NamedTuple):
    """The distribution of one duration, in minutes."""

    distribution: str
    triple: Triple


class Events(NamedTuple):
    """What the register brings to some draws. Each array has a row for each risk."""

    happen: Array
    impacts: Array  # as if it happened

    def of_draws(self, draws: Array | slice) -> "Events":
        return Events(self.happen[:, draws], self.impacts[:, draws])

    def without(self, risks: Array) -> "Events":
        """The same draws, each without the risk of this number."""
        happen = self.happen.copy()
        happen[risks, np.arange(len(risks))] = False
        return Events(happen, self.impacts)


def shapes(project: Project, durations: Sequence[Minutes]) -> dict[int, Shape]:
    """The range of each activity that has one, where a plan leaves it these durations."""
    uncertainty = project.uncertainty
    found = {}
    for index, activity in enumerate(project.activities[: project.work_count]):
        own = uncertainty.estimates.ranges.get(index)
        if activity.finished or activity.kind == LEVEL_OF_EFFORT:
            continue

        duration = durations[index]
        triple = own.triple.times(own.share(duration)) if own else Triple(*[duration] * 3)
        if uncertainty.spread and not (own and own.is_bounded):
            triple = uncertainty.spread.times(triple.likely)
        if set(triple) != {duration}:
            found[index] = Shape((own and own.distribution) or uncertainty.distribution, triple)
    return found


def chunk_sizes(project: Project, iterations: int, most: int = MOST_CHUNK) -> Iterator[int]:
    """The draws in parts that each fit into memory."""
    size = min(most, max(LEAST_CHUNK, CHUNK_CELLS // len(project.activities)))
    return (min(size, iterations - first) for first in range(0, iterations, size))


class Sampler:
    """Draws for one plan. Each `series` is independent of the others under the same seed."""

    def __init__(self, project: Project, durations: Sequence[Minutes], series: int = 0) -> None:
        self._project = project
        self._series = series
        self._durations = durations
        self.shapes = shapes(project, durations)

        self._own = {i: self._stream("activity", project.activities[i].key) for i in self.shapes}
        self._common = self._stream("common", "")
        self._risks = project.uncertainty.register.risks
        self._of_risks = [self._stream("risk", risk.name) for risk in self._risks]

    def _stream(self, kind: str, name: str) -> np.random.Generator:
        digest = blake2b(f"{kind} {name}".encode(errors="replace"), digest_size=16).digest()
        return np.random.default_rng([self._project.seed, self._series, int.from_bytes(digest)])

    def own_durations(self, count: int) -> Array:
        """The minutes of each activity in the next draws, before any risk."""
        drawn = np.empty((len(self._durations), count), np.int32)
        drawn[:] = np.rint(self._durations)[:, None]
        for index, shares in self._shares(count):
            distribution, triple = self.shapes[index]
            drawn[index] = whole_minutes(quantiles(distribution, triple, shares))
        return drawn

    def _shares(self, count: int) -> Iterator[tuple[int, Array]]:
        """Where each activity's draws lie in its distribution, from 0 to 1."""
        ranks = self._project.uncertainty.correlation
        if not ranks:
            yield from ((index, stream.random(count)) for index, stream in self._own.items())
            return

        from scipy.special import ndtr, ndtri

        # A Gaussian copula with one common factor. This is Pearson's relation to the ranks.
        linear = 1 if ranks == 1 else 2 * sin(pi * ranks / 6)
        common = sqrt(linear) * self._common.standard_normal(count)
        for index, stream in self._own.items():
            own = ndtri(stream.random(count).clip(np.finfo(float).tiny))
            yield index, ndtr(common + sqrt(1 - linear) * own)

    def events(self, count: int) -> Events:
        """The risks of the next draws."""
        events = Events(
            np.zeros((len(self._risks), count), bool), np.ones((len(self._risks), count))
        )
        for row, (risk, stream) in enumerate(zip(self._risks, self._of_risks, strict=True)):
            chances, shares = stream.random((count, 2)).T
            events.happen[row] = chances < risk.probability
            if risk.impact:
                distribution = risk.distribution or self._project.uncertainty.distribution
                events.impacts[row] = quantiles(distribution, risk.impact, shares)
        return events


def whole_minutes(minutes: Array) -> Array:
    return np.minimum(np.rint(minutes), BEYOND)


class Blows:
    """Applies the risks to the durations: first every factor, and then every added time."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._risks = project.uncertainty.register.risks
        by_activity: dict[int, list[int]] = {}
        for row, risk in enumerate(self._risks):
            for index in risk.activities:
                by_activity.setdefault(index, []).append(row)

        # Activities with the same risks and calendar get the same factors and added times.
        self._groups: dict[tuple[tuple[int, ...], Calendar], list[int]] = {}
        for index, rows in by_activity.items():
            key = tuple(rows), project.activities[index].calendar
            self._groups.setdefault(key, []).append(index)

    @property
    def activities(self) -> set[int]:
        return {index for indices in self._groups.values() for index in indices}

    def effects(self, events: Events) -> Iterator[tuple[list[int], Array, Array]]:
        """Each group of activities, with its factors and its added minutes."""
        for (rows, calendar), indices in self._groups.items():
            factors = np.ones(events.happen.shape[1])
            added = np.zeros(events.happen.shape[1])
            for row in rows:
                happens, impacts = events.happen[row], events.impacts[row]
                if unit := self._risks[row].unit:
                    added += happens * impacts * unit_minutes(unit, calendar)
                else:
                    factors *= np.where(happens, impacts, 1)
            yield indices, factors, added

    def strike(self, own: Array, events: Events) -> Array:
        """The durations after the risks. They are `own` itself where there are none."""
        struck = own.copy() if self._groups else own
        for indices, factors, added in self.effects(events):
            for index in indices:
                struck[index] = whole_minutes(np.maximum(own[index] * factors + added, 0))
        return struck
