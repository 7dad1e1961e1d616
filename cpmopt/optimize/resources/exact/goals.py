"""What the constraint program minimises: the finish, the cost, or the deviation from a target."""

from collections.abc import Mapping, Sequence
from math import ceil, floor, fsum, lcm
from typing import Any, NamedTuple

from cpmopt.model.time import Instant
from cpmopt.optimize.calendars.lookup_model import TooLargeError
from cpmopt.optimize.problem.incumbent import SUM_NOISE, VALUE_NOISE
from cpmopt.optimize.problem.network import Event
from cpmopt.optimize.problem.whole_numbers import LAST_FACTOR, whole_factor
from cpmopt.optimize.resources.exact.variables import Variables
from cpmopt.results.usage import Target
from cpmopt.solvers.sat import total

MOST_TERMS = 20_000  # pairs of an activity and a target's day
MOST_TOTAL = 1e15  # once scaled, so that no sum overflows
MOST_ELAPSED = 2**31


class Goal(NamedTuple):
    """The value is `offset + expression / scale`, to within `error`."""

    expression: Any
    scale: float
    offset: float = 0
    error: float = 0

    def most(self, value: float) -> int:
        """What the expression stays within if the value is no more than some plan's."""
        return floor((value - self.offset + self.error) * self.scale + 0.5)

    def within(self, amount: float) -> int:
        """The same for an amount that no plan need cost, and that is therefore rounded down."""
        noise = VALUE_NOISE + SUM_NOISE * abs(amount)
        return floor((amount - self.offset + self.error + noise) * self.scale)

    def least(self, value: float) -> int:
        return ceil((value - self.offset - self.error) * self.scale - 0.5)


class Term(NamedTuple):
    """A price for each unit of a whole number, which is no further from 0 than `most`."""

    price: float
    variable: Any
    most: float


def finish_goal(variables: Variables) -> Goal:
    return Goal(variables.finish, variables.per_day)


def cost_goal(variables: Variables, peaks: Sequence[Term]) -> Goal:
    """The cost, without what every plan pays."""
    problem = variables.problem
    cheapest = [min(mode.cost for mode in modes) for modes in problem.modes.by_activity]
    terms = list(peaks)
    for index, picks in variables.picks.items():
        pairs = zip(problem.modes.by_activity[index], picks, strict=True)
        terms += [Term(mode.cost - cheapest[index], pick, 1) for mode, pick in pairs]
    terms += [_event_term(variables, event) for event in problem.instance.problem.events]

    indirect = problem.aim.indirect
    step = 1 / variables.per_day / problem.instance.axis.days
    terms.append(Term(indirect.overhead * step, variables.finish, variables.last))
    offset = fsum(cheapest)
    if indirect.penalty or indirect.bonus:
        terms += _contract_terms(variables, indirect.contract / step, step)
        offset -= indirect.bonus * indirect.contract
    return _scaled([term for term in terms if term.price], offset)


def _contract_terms(variables: Variables, contract: float, step: float) -> list[Term]:
    """The bonus runs all the way, and from the contract's finish the rest of the penalty too."""
    indirect = variables.problem.aim.indirect
    parts = whole_factor([contract])
    most = ceil((variables.last + abs(contract)) * parts)
    late = variables.sat.new_int_var(0, most, "")
    variables.sat.add_max_equality(late, [0, parts * variables.finish - round(parts * contract)])
    return [
        Term(indirect.bonus * step, variables.finish, variables.last),
        Term((indirect.penalty - indirect.bonus) * step / parts, late, most),
    ]


def _event_term(variables: Variables, event: Event) -> Term:
    """The time of an arrow diagram's node, between its arrivals and its departures."""
    sat = variables.sat
    time = sat.new_int_var(0, variables.last, "")
    for index in event.arriving:
        sat.add(time >= variables.finish_of(index))
    for index in event.leaving:
        sat.add(time <= variables.starts[index])
    step = variables.unit / variables.problem.instance.axis.unit
    return Term(event.rate * step, time, variables.last)


def _scaled(terms: Sequence[Term], offset: float) -> Goal:
    size = max(1, fsum(abs(term.price) * term.most for term in terms))
    scale: float = whole_factor(term.price for term in terms)
    if scale == LAST_FACTOR or scale * size > MOST_TOTAL:
        scale = MOST_TOTAL / size

    prices = [round(term.price * scale) for term in terms]
    pairs = list(zip(prices, terms, strict=True))
    error = fsum(abs(price / scale - term.price) * term.most for price, term in pairs)
    return Goal(total([price * term.variable for price, term in pairs]), scale, offset, error)


def deviation_goal(variables: Variables, target: Target, amounts: Sequence[float]) -> Goal:
    """The sum of the distances from a target. Each activity has one mode."""
    rates = {
        index: amount / max(1, variables.lengths[index][0])
        for index, amount in enumerate(amounts)
        if amount
    }
    size = max(target.totals[-1], sum(amounts)) * len(target.totals)
    scale = min(_rate_factor(variables, [*rates.values(), *target.totals]), MOST_TOTAL / size)

    errors = []
    count = 0
    for instant, wanted in zip(target.instants, target.totals, strict=True):
        done, under_way = _progress(variables, instant, rates)
        count += len(under_way)
        if count > MOST_TERMS:
            raise TooLargeError

        certain = fsum(amounts[index] for index in done) - wanted
        terms = [round(rates[index] * scale) * worked for index, worked in under_way.items()]
        excess = total(terms) + round(certain * scale)
        error = variables.sat.new_int_var(0, ceil(size * scale), "")
        variables.sat.add(error >= excess)
        variables.sat.add(error >= -excess)
        errors.append(error)
    return Goal(total(errors), scale)


def _rate_factor(variables: Variables, numbers: Sequence[float]) -> int:
    """A factor that makes a target's rates and totals whole, or nearly."""
    if not variables.problem.instance.multi_calendar:
        return whole_factor(numbers)
    # Here a rate is by the minute, and is a round number by the day.
    day = lcm(*(own.calendar.day_minutes for own in variables.problem.network.clocks))
    return day * whole_factor(day * number for number in numbers)


def _progress(
    variables: Variables, instant: Instant, rates: Mapping[int, float]
) -> tuple[list[int], dict[int, Any]]:
    """The activities that are surely done by an instant, and the time worked by those in doubt."""
    done = []
    under_way = {}
    for index in rates:
        mark = floor(variables.value_at(variables.problem.network.clocks[index].position(instant)))
        first, last = variables.ranges[index]
        length = variables.lengths[index][0]
        if last + length <= mark:
            done.append(index)
            continue

        if not length:  # a milestone counts as work in the unit of time before it
            mark += 1
            length = 1
        if first < mark:
            under_way[index] = _clipped(variables.sat, mark - variables.starts[index], length)
    return done, under_way


def _clipped(sat: Any, elapsed: Any, length: int) -> Any:
    """A variable for the elapsed time, brought between 0 and a length."""
    begun = sat.new_int_var(0, MOST_ELAPSED, "")
    done = sat.new_int_var(0, length, "")
    sat.add_max_equality(begun, [elapsed, 0])
    sat.add_min_equality(done, [begun, length])
    return done
