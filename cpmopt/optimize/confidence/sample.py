"""The fixed draws on which a search tries its plans."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cpmopt.analysis.risk.clocks import BEYOND, Array
from cpmopt.analysis.risk.draws import Blows, Events, Sampler, chunk_sizes
from cpmopt.analysis.risk.forecast import days_in_a_minute
from cpmopt.analysis.risk.passes import Dates
from cpmopt.analysis.risk.scheduler import Finishes, Scheduler
from cpmopt.analysis.risk.simulation import recheck_draw
from cpmopt.analysis.risk.statistics import percentile
from cpmopt.model.project import Project
from cpmopt.model.time import Days, Instant, Minutes

SEARCH_SERIES = 1  # `risk` draws series 0, which a search must never see
MOST_CELLS = 30_000_000  # activities times draws that are kept, at four bytes each
LEAST_DRAWS = 2000
# A small project can afford more draws than were asked for, which steadies its choice.
SPARE_CELLS, MOST_TIMES = 1_000_000, 4
BLOCK = 2500  # draws, which are enough to tell what is worth shortening
NEAR = 0.1  # the share of the draws on either side of a percentile that stand for it
BLUR, BLURRED_DRAWS = 0.02, 64  # so that paths which nearly tie in the plan share its overhead


class _Block(NamedTuple):
    ratios: Array  # of each drawn duration to the planned one
    events: Events


class Standing(NamedTuple):
    """How a plan does in some draws."""

    on_time: float
    days: Days  # that it takes at the wanted confidence


class Sample:
    """A shortened activity's draws shrink in proportion, so one set serves every plan."""

    def __init__(self, project: Project, deadline: Instant, confidence: float) -> None:
        self.project = project
        self.deadline = deadline
        self.confidence = confidence
        self.scheduler = Scheduler(project)
        self._blows = Blows(project)
        self._days_in_a_minute = days_in_a_minute(project)
        self._planned = np.array(self.scheduler.planned, np.float32)
        self._blocks = list(self._drawn_blocks())

    def _drawn_blocks(self) -> Iterator[_Block]:
        project = self.project
        room = max(LEAST_DRAWS, MOST_CELLS // len(project.activities))
        spare = SPARE_CELLS // len(project.activities)
        iterations = project.uncertainty.iterations
        wanted = min(room, max(LEAST_DRAWS, iterations, min(spare, MOST_TIMES * iterations)))
        sampler = Sampler(project, self.scheduler.planned, SEARCH_SERIES)
        for count in chunk_sizes(project, wanted, BLOCK):
            ratios = sampler.own_durations(count).astype(np.float32)
            ratios /= self._scales(self._planned)[:, None]
            yield _Block(ratios, sampler.events(count))

    def _scales(self, minutes: Array) -> Array:
        """What turns ratios into minutes. Work that is planned at nothing keeps its own draws."""
        return np.where(self._planned, minutes, 1).astype(np.float32)

    def _run(self, block: _Block, minutes: Sequence[Minutes]) -> Finishes:
        own = block.ratios * self._scales(minutes)[:, None]
        np.rint(own.clip(0, BEYOND, out=own), out=own)
        return self.scheduler.run(self._blows.strike(own.astype(np.int32), block.events))

    def standing(self, minutes: Sequence[Minutes]) -> Standing:
        """How the plan of these durations does in all the draws."""
        overruns, instants = [], []
        for block in self._blocks:
            finishes = self._run(block, minutes)
            overruns.append(finishes.overrun(self.deadline))
            instants.append(finishes.instants)

        finish = round(percentile(np.concatenate(instants), self.confidence))
        on_time = float(np.mean(np.concatenate(overruns) <= 0))
        return Standing(on_time, float(self.scheduler.days(np.array([finish]))[0]))

    def gains(self, minutes: Sequence[Minutes], turn: int) -> tuple[Days, Array]:
        """The days at the confidence, and by activity the days that a minute less would gain.

        Each `turn` takes another block, so that a search does not fit the noise of one.
        """
        block = self._blocks[turn % len(self._blocks)]
        finishes = self._run(block, minutes)
        days = self.scheduler.days(finishes.instants)
        margin = min(NEAR, self.confidence, 1 - self.confidence)
        low, high = (percentile(days, self.confidence + side * margin) for side in (-1, 1))
        near = np.flatnonzero((low <= days) & (days <= high))

        ratios = block.ratios.take(near, axis=1)
        for indices, factors, _ in self._blows.effects(block.events.of_draws(near)):
            ratios[indices] *= factors
        gains = self._mean_gains(finishes.dates.of_draws(near), ratios)
        return percentile(days, self.confidence), gains

    def planned_gains(self, minutes: Sequence[Minutes]) -> Array:
        """By activity, the days that a minute less would take off the planned duration."""
        random = np.random.default_rng(self.project.seed)
        ratios = random.uniform(1 - BLUR, 1 + BLUR, (len(minutes), BLURRED_DRAWS))
        durations = np.rint(ratios * np.array(minutes)[:, None]).astype(np.int32)
        return self._mean_gains(self.scheduler.run(durations).dates, ratios)

    def _mean_gains(self, dates: Dates, ratios: Array) -> Array:
        gains = np.zeros(len(ratios))
        for trace in self.scheduler.traces(dates):
            gains[trace.activity] = (trace.leverage * ratios[trace.activity]).mean()
        return gains * self._days_in_a_minute

    def fresh_on_time(self, minutes: Sequence[Minutes], series: int) -> float:
        """The share of some other draws in which the plan meets the deadline."""
        iterations = self.project.uncertainty.iterations
        sampler = Sampler(self.project, minutes, series)
        met = 0
        for count in chunk_sizes(self.project, iterations):
            durations = self._blows.strike(sampler.own_durations(count), sampler.events(count))
            finishes = self.scheduler.run(durations)
            met += int(np.count_nonzero(finishes.overrun(self.deadline) <= 0))
        recheck_draw(self.project, finishes)
        return met / iterations
