"""From the draws to the figures that a bid needs."""

from collections.abc import Iterator

import numpy as np

from cpmopt.analysis.risk.blind_spots import blind_spots
from cpmopt.analysis.risk.clocks import Array
from cpmopt.analysis.risk.simulation import Outcomes, Simulation
from cpmopt.analysis.risk.statistics import percentile, percentile_error, share_error
from cpmopt.cpm.schedule import holiday_notices
from cpmopt.cpm.stamps import Stamps
from cpmopt.model.project import Project
from cpmopt.results.forecast import Draws, Driver, Forecast, Percentile, RiskEffect
from cpmopt.support.numbers import tidy

PERCENTS = (1, *range(5, 100, 5), 99)
P80 = 0.8
# The draws are to the minute, so further places would only be noise.
DAY_PLACES, MONEY_PLACES, SHARE_PLACES = 4, 2, 4


def forecast(project: Project) -> Forecast:
    """Simulate a project under its own uncertainty."""
    simulation = Simulation(project)
    outcomes, planned = simulation.outcomes, simulation.planned
    stamps = Stamps(project)
    finish = int(planned.finishes[0])
    deadline = project.contract.deadline
    on_time = np.count_nonzero(outcomes.on_time) / len(outcomes.on_time)

    notices = (
        *project.notices,
        *holiday_notices(project, int(outcomes.finishes.max())),
        *blind_spots(project, simulation.scheduler.network, simulation.uncertain),
    )
    return Forecast(
        command="risk",
        notices=tuple(dict.fromkeys(notices)),
        iterations=len(outcomes.days),
        seed=project.seed,
        duration=stamps.offset[finish],
        finish_date=stamps.date[finish],
        cost=_money(planned.costs[0]),
        deadline=None if deadline is None else stamps.offset[deadline],
        on_time=tidy(on_time),
        on_time_error=_rounded(share_error(on_time, len(outcomes.days)), SHARE_PLACES),
        mean_duration=_days(outcomes.days.mean()),
        mean_cost=_money(outcomes.costs.mean()),
        p80_duration_error=_days(percentile_error(outcomes.days, P80)),
        p80_cost_error=_money(percentile_error(outcomes.costs, P80)),
        percentiles=tuple(_percentiles(outcomes, stamps)),
        activities={driver.id: driver for driver in _drivers(simulation)},
        risks=tuple(sorted(_effects(simulation), key=_by_saving)),
        project=project,
        is_priced=simulation.prices.are_given,
        ranged=len(simulation.ranged),
        draws=Draws(outcomes.finishes, outcomes.days, outcomes.costs),
    )


def _rounded(value: float, places: int) -> float:
    return tidy(round(float(value), places))


def _days(value: float) -> float:
    return _rounded(value, DAY_PLACES)


def _money(value: float) -> float:
    return _rounded(value, MONEY_PLACES)


def _percentiles(outcomes: Outcomes, stamps: Stamps) -> Iterator[Percentile]:
    for percent in PERCENTS:
        finish = round(percentile(outcomes.finishes, percent / 100))
        cost = _money(percentile(outcomes.costs, percent / 100))
        yield Percentile(percent, stamps.offset[finish], stamps.date[finish], cost)


def _drivers(simulation: Simulation) -> Iterator[Driver]:
    project, tally = simulation.project, simulation.tally
    count = len(simulation.outcomes.days)
    swings = _swings(simulation)
    of_finish = simulation.outcomes.days.std()
    sensitivities = (swings / of_finish).clip(-1, 1) if of_finish else 0 * swings

    for index, activity in enumerate(project.activities[: project.work_count]):
        yield Driver(
            id=activity.id,
            name=activity.name or None,
            criticality=tidy(float(tally.on_path[index]) / count),
            sensitivity=_rounded(sensitivities[index], SHARE_PLACES),
            swing=_days(swings[index]),
        )


def _swings(simulation: Simulation) -> Array:
    """By activity, the working days by which one standard deviation of it moves the finish."""
    project, tally = simulation.project, simulation.tally
    count = len(simulation.outcomes.days)
    variances = tally.squares / count - np.square(tally.minutes / count)
    deviations = np.sqrt(variances.clip(0))
    return tally.leverage / count * deviations * days_in_a_minute(project)


def days_in_a_minute(project: Project) -> Array:
    """By activity, how many of the project's working days pass in one minute of its work."""
    calendar = project.calendar
    days_in_week = calendar.week_minutes / calendar.day_minutes
    weeks = [each.calendar.week_minutes or calendar.week_minutes for each in project.activities]
    return days_in_week / np.array(weeks)


def _effects(simulation: Simulation) -> Iterator[RiskEffect]:
    outcomes = simulation.outcomes
    for number, risk in enumerate(simulation.project.uncertainty.register.risks):
        days, costs = simulation.without(number)
        yield RiskEffect(
            name=risk.name,
            probability=tidy(risk.probability),
            days=_days(percentile(outcomes.days, P80) - percentile(days, P80)),
            cost=_money(percentile(outcomes.costs, P80) - percentile(costs, P80)),
            mean_days=_days(outcomes.days.mean() - days.mean()),
            mean_cost=_money(outcomes.costs.mean() - costs.mean()),
        )


def _by_saving(effect: RiskEffect) -> tuple[float, ...]:
    return -effect.days, -effect.cost, -effect.mean_days, -effect.mean_cost
