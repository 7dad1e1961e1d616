"""A population of schedules, bred by taking a window of time from a second parent.

Each child is packed to the right and to the left again, which closes its gaps: V. Valls,
F. Ballestín and S. Quintanilla, "Justification and RCPSP", EJOR 165, 2005. The crossover follows
D. Debels and M. Vanhoucke, Operations Research 55, 2007.
"""

from cpmopt.optimize.resources.kernel.arrays import Goal, Population, Tables, Work
from cpmopt.optimize.resources.kernel.scheme import (
    backwards,
    below,
    follow_links,
    forwards,
    set_mode,
    sort_by_end,
    uniform,
)

LEAST_WINDOW, MOST_WINDOW = 0.1, 0.7  # of a parent's duration
MOST_MOVES = 4  # of activities within the order, in one child
FURTHEST_MOVE = 30  # places in the order
MOST_SWITCHES = 3  # of modes
FEWEST_CHOOSING = 8  # activities in a row that choose their modes in the backward pass
MOST_CHOOSY = 15  # and at most so many of them in the forward pass, on average
LOCAL_SHARE = 0.75  # of the children, in which that run is shorter than the whole order
HALVINGS = 6  # of its length, at most
PRICED_SHARE = 0.7  # of the backward passes; the others only save money
PRICE_DOUBLINGS = 8  # the range of the price of time, around the typical one
UNPLACED = 1e15  # what each activity that fits nowhere counts as missing
BEST = 0  # the member that only a better schedule replaces
_SIGNATURES = 2**31 - 1

Score = tuple[float, float, float]  # what is missed, the value, and what breaks a tie


def evolve(
    tables: Tables,
    goal: Goal,
    work: Work,
    population: Population,
    first: int,
    stop: int,
    children: int,
) -> int:
    """Schedule the members from `first` up to `stop` as they are, then breed. Gives the fittest."""
    for member in range(first, stop):
        _copy(tables, work, population, member)
        score = _scheduled(tables, goal, work, False)
        _keep_if_best(tables, work, population, score)
        _store(tables, work, population, member, score)

    for _ in range(children):
        mother, father = _chosen(goal, work, population), _chosen(goal, work, population)
        _cross(tables, work, population, mother, father)
        _mutate(tables, work)
        score = _scheduled(tables, goal, work, True)

        loser = _loser(goal, work, population, mother)
        is_fit = _rank(goal, score) <= _rank(goal, _score(population, loser))
        if is_fit and _is_new(tables, work, population):
            _store(tables, work, population, loser, score)
        _keep_if_best(tables, work, population, score)

    fittest = BEST
    for member in range(1, population.size):
        if _beats(goal, population, member, fittest):
            fittest = member
    return fittest


def _score(population: Population, member: int) -> Score:
    return population.missed[member], population.value[member], population.tie[member]


def _rank(goal: Goal, score: Score) -> tuple[float, float]:
    """A little lateness is only a cost, so that good schedules can be reached from both sides."""
    missed, value, tie = score
    return value + goal.penalty * missed, tie


def _beats(goal: Goal, population: Population, member: int, other: int) -> bool:
    return _rank(goal, _score(population, member)) < _rank(goal, _score(population, other))


def _keep_if_best(tables: Tables, work: Work, population: Population, score: Score) -> None:
    if score < _score(population, BEST):
        _store(tables, work, population, BEST, score)


def _chosen(goal: Goal, work: Work, population: Population) -> int:
    first, second = below(work, population.size), below(work, population.size)
    return first if _beats(goal, population, first, second) else second


def _loser(goal: Goal, work: Work, population: Population, mother: int) -> int:
    """The member whose place a child may take."""
    other = 1 + below(work, population.size - 1)
    return other if mother == BEST or _beats(goal, population, mother, other) else mother


def _signature(tables: Tables, work: Work) -> int:
    signature = 0
    for index in range(tables.activities):
        signature = (signature * 1009 + work.ends[2 * index] + 7 * work.modes[index]) % _SIGNATURES
    return signature


def _is_new(tables: Tables, work: Work, population: Population) -> bool:
    signature = _signature(tables, work)
    for member in range(population.size):  # noqa: SIM110 - Numba compiles no generator
        if population.signature[member] == signature:
            return False
    return True


def _store(tables: Tables, work: Work, population: Population, member: int, score: Score) -> None:
    missed, value, tie = score
    first = member * tables.activities
    for index in range(tables.activities):
        population.orders[first + index] = work.order[index]
        population.modes[first + index] = work.modes[index]
        population.starts[first + index] = work.ends[2 * index]
    population.missed[member] = missed
    population.value[member] = value
    population.tie[member] = tie
    population.signature[member] = _signature(tables, work)


# Breeding. A child's order is left in `sorted`, and need not keep the links.


def _copy(tables: Tables, work: Work, population: Population, member: int) -> None:
    first = member * tables.activities
    for index in range(tables.activities):
        work.sorted[index] = population.orders[first + index]
        work.modes[index] = population.modes[first + index]


def _cross(tables: Tables, work: Work, population: Population, mother: int, father: int) -> None:
    """The mother's schedule, with what the father starts in a window of time as he has it."""
    count = tables.activities
    hers, his = mother * count, father * count
    span = population.starts[his + population.orders[his + count - 1]] + 1
    length = span * (LEAST_WINDOW + (MOST_WINDOW - LEAST_WINDOW) * uniform(work))
    opens = (span + length) * uniform(work) - length
    closes = opens + length

    placed = 0
    for part in range(3):
        parent = his if part == 1 else hers
        for at in range(count):
            index = population.orders[parent + at]
            start = population.starts[his + index]
            if part == (start >= opens) + (start >= closes):
                work.sorted[placed] = index
                work.modes[index] = population.modes[parent + index]
                placed += 1


def _mutate(tables: Tables, work: Work) -> None:
    count = tables.activities
    for _ in range(below(work, MOST_MOVES + 1)):
        at = below(work, count)
        to = max(0, min(count - 1, at + below(work, 2 * FURTHEST_MOVE + 1) - FURTHEST_MOVE))
        step = 1 if to > at else -1
        moved = work.sorted[at]
        for place in range(at, to, step):
            work.sorted[place] = work.sorted[place + step]
        work.sorted[to] = moved

    if tables.first_mode[count] > count:
        for _ in range(below(work, MOST_SWITCHES + 1)):
            index = below(work, count)
            first = tables.first_mode[index]
            set_mode(tables, work, index, first + below(work, tables.first_mode[index + 1] - first))


# Judging


def _scheduled(tables: Tables, goal: Goal, work: Work, may_choose: bool) -> Score:
    """Schedule and justify the order in `sorted`. Gives what it misses, its value and a tie."""
    count = tables.activities
    has_choice = tables.first_mode[count] > count
    work.spent[0] = _cost(tables, work)
    follow_links(count, tables.arriving, tables.leaving, work)
    choosy = 0.0
    if has_choice:
        marked = _mark_choosing(tables, work, may_choose)
        if may_choose:
            choosy = uniform(work) * min(1.0, MOST_CHOOSY / marked)
    placed = forwards(tables, goal, work, choosy, _price(goal, work))
    if placed < count:
        return UNPLACED * (count - placed), 0.0, 0.0

    last = _finish(tables, work)
    if (
        has_choice
        and not goal.is_quickest
        and goal.time_cost[goal.deadline] == goal.time_cost[last]
    ):
        last = max(last, goal.deadline)  # time is free until then
    sort_by_end(tables, work, True)
    follow_links(count, tables.leaving, tables.arriving, work)
    price = _price(goal, work) if may_choose and uniform(work) < PRICED_SHARE else 0.0
    backwards(tables, goal, work, last, has_choice, price)

    sort_by_end(tables, work, False)
    follow_links(count, tables.arriving, tables.leaving, work)
    placed = forwards(tables, goal, work, 0.0, 0.0)
    if placed < count:
        return UNPLACED * (count - placed), 0.0, 0.0
    return _judged(tables, goal, work)


def _mark_choosing(tables: Tables, work: Work, at_random: bool) -> int:
    """Mark a run of the order, of any length, whose modes may change. Gives that length."""
    count = tables.activities
    length = count
    if at_random and uniform(work) < LOCAL_SHARE:
        for _ in range(below(work, HALVINGS + 1)):
            if length >= 2 * FEWEST_CHOOSING:
                length //= 2
    first = below(work, count + length - 1) - length + 1 if length < count else 0
    for at in range(count):
        work.choosing[work.order[at]] = first <= at < first + length
    return length


def _price(goal: Goal, work: Work) -> float:
    return goal.price * (1 << below(work, PRICE_DOUBLINGS + 1)) / (1 << PRICE_DOUBLINGS // 2)


def _cost(tables: Tables, work: Work) -> float:
    cost = 0.0
    for index in range(tables.activities):
        cost += tables.cost[work.modes[index]]
    return cost


def _finish(tables: Tables, work: Work) -> int:
    last = 0
    for index in range(tables.activities):
        last = max(last, work.ends[2 * index + 1])
    return last


def _judged(tables: Tables, goal: Goal, work: Work) -> Score:
    last = _finish(tables, work)
    missed = float(max(0, last - goal.deadline))
    for end in range(2 * tables.activities):
        missed += max(0, work.ends[end] - tables.ceilings[end])

    cost = _cost(tables, work) + goal.time_cost[last]
    if cost > goal.budget:
        missed += (cost - goal.budget) / goal.price
    if goal.is_quickest:
        return missed, goal.time[last], cost
    return missed, cost, goal.time[last]
