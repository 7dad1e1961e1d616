"""The ways of doing an activity, and their prices, from the docs. Shares no code with cpmopt."""

from fractions import Fraction
from math import ceil
from typing import NamedTuple

from mixed.case import TRADE, days_left, is_finished, is_started


class Way(NamedTuple):
    days: int  # that remain
    crew: int | None = None
    option: int | None = None


def _share(row, header):
    """What remains of a figure that is given for the whole activity."""
    return Fraction(row[header] * days_left(row), row["duration"])


def _options(row):
    numbers = [number for number in (1, 2, 3) if f"duration_{number}" in row]
    return {number: row[f"duration_{number}"] for number in numbers}


def _option(row, way):
    """The number that a way names, or else that of the first option with its duration."""
    fitting = (number for number, days in _options(row).items() if days == way.days)
    return way.option or next(fitting, None)


def crash_crew(row, way):
    """A crash keeps the man-days, as far as the largest crew can."""
    own = row.get(f"crew_{_option(row, way)}", row.get("crew"))
    if "work" not in row or not way.days:
        return own
    needed = ceil(_share(row, "work") / way.days)
    return max(own, min(needed, row.get("max_crew", needed)))


def need(case, row, way):
    """What a way holds of the scarce resource."""
    if case.scarce == TRADE:
        crew = way.crew if case.has_crews else crash_crew(row, way)
        return crew if "trade" in row and way.days else 0
    held = row.get(f"resources_{_option(row, way)}", row.get("resources", ":0"))
    return int(held.partition(":")[2])


def has_known_prices(row):
    """The docs do not say what an option costs once the work has started."""
    return not (is_started(row) and _options(row))


def ways(row):
    """Each duration in whole days, with the least crew that does the work in it."""
    if is_finished(row) or not has_known_prices(row):
        return [Way(days_left(row))]
    if options := _options(row):
        return [Way(days, option=number) for number, days in options.items()]
    if "crash_duration" not in row:
        return [Way(days_left(row))]

    shortest = ceil(_share(row, "crash_duration"))
    if "min_crew" not in row:
        return [Way(days) for days in range(shortest, days_left(row) + 1)]

    durations = range(shortest, int(_share(row, "max_duration")) + 1)
    crews = {days: max(row["min_crew"], ceil(_share(row, "work") / days)) for days in durations}
    return [Way(days, crew) for days, crew in crews.items() if crew <= row["max_crew"]]


def allows(row, way):
    if is_finished(row) or not has_known_prices(row):
        return True
    if way.option:
        return _options(row).get(way.option) == way.days
    if "min_crew" not in row:
        return way.days in [each.days for each in ways(row)]

    shortest, longest = _share(row, "crash_duration"), ceil(_share(row, "max_duration"))
    return (
        shortest <= way.days <= longest
        and row["min_crew"] <= way.crew <= row["max_crew"]
        and way.days * way.crew >= _share(row, "work")
    )


def normal_cost(row):
    return row.get("normal_cost", row.get("cost_1", 0))


def _crash_price(row, way):
    saved = days_left(row) - way.days
    is_chosen = _options(row) and not is_started(row)
    cost = row[f"cost_{_option(row, way)}"] if is_chosen else normal_cost(row)
    cost += row.get("cost_slope", 0) * saved + row.get("cost_curvature", 0) * saved**2
    return cost + row.get("running_cost", 0) * way.days


def _crew_price(row, way):
    return way.crew if "work" in row and not is_finished(row) else 0


def _supervision_price(row, way):
    cost = row.get("running_cost", 0) * way.days
    if "work" in row and not is_finished(row):
        cost += float(_share(row, "work")) * row["supervision_rate"] * way.crew**2
    return cost


PRICES = {"crash": _crash_price, "crew": _crew_price, "supervise": _supervision_price}


def direct(case, command, choice):
    """The price of a way for each activity."""
    return sum(PRICES[command](case.rows[name], way) for name, way in choice.items())


def indirect(terms, duration):
    days_late = duration - terms.get("contract_finish", duration)
    return (
        terms.get("overhead", 0) * duration
        + terms.get("late_penalty", 0) * max(days_late, 0)
        - terms.get("early_bonus", 0) * max(-days_late, 0)
    )
