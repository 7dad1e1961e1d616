"""What the optimisers say of their plans, held against the plans that brute force has found."""

from mixed import brute_force, prices, rules
from mixed.case import days_left, is_started
from mixed.invariants import DAYS_ROUNDING, printed_faults
from mixed.prices import Way

LEAST_MONEY = 1e-4  # a hundredth of the least price
PROOF_ROUNDING = 2e-6  # of the part of a total that is not fixed
FLOAT_ROUNDING = 1e-11  # of a whole total


def _exceeds(value, other, fixed=0):
    slack = PROOF_ROUNDING * abs(other - fixed) + FLOAT_ROUNDING * abs(other)
    return value > other + LEAST_MONEY + slack


def _differ(value, other, fixed=0):
    return _exceeds(value, other, fixed) or _exceeds(other, value, fixed)


def _fixed_cost(case):
    return sum(map(prices.normal_cost, case.rows.values()))


def _status_faults(status, value, bound, best, fixed=0):
    """`best` is the least value of a valid plan, or None where brute force found none."""
    if status in ("timeout", "unbounded"):
        yield f"a small bounded project ends as {status}", ""
    elif best is None:
        return
    elif status == "infeasible":
        yield '"infeasible" is false', f"{best} exists"
    elif status == "optimal" and _exceeds(value, best, fixed):
        yield '"optimal" is false', f"{value} where {best} exists"
    elif bound is not None and _exceeds(bound, best, fixed):
        yield "the bound passes the optimum", f"{bound} where {best} exists"


def _within(trials, deadline):
    return [
        each for each in trials if deadline is None or each.duration <= deadline + DAYS_ROUNDING
    ]


def _plan_faults(case, plan, deadline, limit=None):
    yield from printed_faults(case, plan, limit)
    bars = rules.bars_of(plan)
    yield from rules.early_work(case, bars)
    if any(rules.missed_dates(case, bars)):
        yield from rules.newly_missed_dates(case, bars, brute_force.earliest_dates(case))
    if not _within([plan], deadline):
        yield "the deadline is missed", plan.duration


def total(case, command, terms, trial):
    direct = prices.direct(case, command, trial.choice) + case.peak_cost * trial.peak
    return direct + prices.indirect(terms, trial.duration)


def _optimum_faults(case, command, options, plan, trials):
    timely = _within(trials, options.get("deadline"))
    best = min((total(case, command, options, each) for each in timely), default=None)
    return _status_faults(plan.status, plan.objective, plan.bound, best, _fixed_cost(case))


def duration_faults(case, command, options, plan, trials):
    """Of `crash`, `crew` and `supervise`."""
    yield from _optimum_faults(case, command, options, plan, trials)
    if plan.objective is not None:
        yield from _priced_plan_faults(case, command, options, plan)


def fractional_faults(case, command, options, plan, trials):
    """Every whole plan is a fractional one too, so none may beat a proof or a bound."""
    timely = _within(trials, options.get("deadline"))
    must_decide = timely or len(case.clocks()) == 1  # several calendars have no exact search
    if must_decide and not _rounds_a_lag(case):
        yield from _optimum_faults(case, command, options, plan, trials)
    if plan.objective is not None and not _within([plan], options.get("deadline")):
        yield "the deadline is missed", plan.duration


def _rounds_a_lag(case):
    """Only in a whole plan is a percentage lag cut to the minute, which can make it cheaper."""
    shares = [link for link in case.plain_links() if link.unit == "%"]
    return any(case.clock(link.before).day * link.lag % 100 for link in shares)


def budget_faults(case, command, options, plan, trials):
    """Of `crash --budget`, which seeks the shortest duration that the money pays for."""
    budget, fixed = options["budget"], _fixed_cost(case)
    affordable = [
        each.duration
        for each in _within(trials, options.get("deadline"))
        if _exceeds(budget, total(case, command, options, each), fixed)
    ]
    yield from _status_faults(plan.status, plan.duration, None, min(affordable, default=None))
    if plan.objective is None:
        return

    if _exceeds(plan.objective, budget, fixed):
        yield "the budget is passed", plan.objective
    yield from _priced_plan_faults(case, command, options, plan)


def _priced_plan_faults(case, command, options, plan):
    deadline, fixed = options.get("deadline"), _fixed_cost(case)
    work = [plan.activities[name] for name in case.rows]
    choice = {each.id: Way(each.remaining_duration, each.crew, each.option) for each in work}
    bars = rules.bars_of(plan)
    done = brute_force.with_needs(case, choice) if case.scarce else case
    is_steady = case.scarce and not case.dated_limit
    yield from _plan_faults(done, plan, deadline, case.limit if is_steady else None)
    if case.scarce:
        yield from _scarcity_faults(done, plan, choice)
    if _differ(sum(plan.costs.values()), plan.objective, fixed):
        yield "the costs do not add up to the objective", dict(plan.costs)

    if refused := [name for name, way in choice.items() if not prices.allows(case.rows[name], way)]:
        yield "a duration or crew is not allowed", refused
    elif all(map(prices.has_known_prices, case.rows.values())):
        trial = brute_force.Trial(rules.duration(case, bars), choice, rules.peak(done, bars))
        price = total(case, command, options, trial)
        if _differ(plan.objective, price, fixed):
            yield "the objective is not the plan's price", f"{plan.objective} for {price}"


def _scarcity_faults(case, plan, choice):
    bars = rules.bars_of(plan)
    if use := next(rules.overuses(case, bars), None):
        yield "the limit is passed", use
    if plan.peak.get(case.scarce, 0) != rules.peak(case, bars):
        yield "the peak is not that of the dates", dict(plan.peak)

    for name, way in choice.items():
        row = case.rows[name]
        if not case.has_crews and days_left(row) and way.crew != prices.crash_crew(row, way):
            yield "a crash does not keep the man-days", f"{name}: {way}"


def curve_faults(case, command, curve, trials):
    def least(deadline):
        values = [total(case, command, {}, each) for each in _within(trials, deadline)]
        return min(values, default=None)

    if not curve.points:
        yield from _status_faults(curve.status, None, None, least(None))
        return
    shortest = min((each.duration for each in trials), default=curve.shortest_duration)
    if curve.status == "optimal" and curve.shortest_duration is None:
        yield "the shortest duration is not proven", ""
    elif curve.status == "optimal" and curve.shortest_duration > shortest + DAYS_ROUNDING:
        yield "a shorter plan exists", f"{shortest} for {curve.shortest_duration}"

    fixed = _fixed_cost(case)
    for point in curve.points:
        best = least(point.deadline)
        for kind, detail in _status_faults(point.status, point.value, None, best, fixed):
            yield kind, f"at {point.deadline}: {detail}"

    # The docs do not say whether the changes of started work give its whole or its remaining days.
    # And under limits the changes alone give no dates.
    if not (case.scarce or any(map(is_started, case.rows.values()))):
        yield from _change_faults(case, command, curve)


def _change_faults(case, command, curve):
    """The changes up to a point make a plan that meets its deadline at its value."""
    choice = {name: Way(days_left(row), row.get("crew")) for name, row in case.rows.items()}
    for point in curve.points:
        if point.value is None:
            continue
        choice |= {each.id: Way(each.duration, each.crew) for each in point.changes}
        if not all(prices.allows(case.rows[name], way) for name, way in choice.items()):
            yield "a duration or crew is not allowed", f"at {point.deadline}"
            return

        price = prices.direct(case, command, choice)
        if _differ(point.value, price, _fixed_cost(case)):
            yield "a value is not its plan's price", f"at {point.deadline}: {point.value}, {price}"
        bars = brute_force.dates_with(case, choice)
        if rules.duration(case, bars) > point.deadline + DAYS_ROUNDING:
            yield "a point's plan misses its deadline", f"at {point.deadline}"


def limit_faults(case, plan, orders):
    """Of `level --limit`, whose objective is the duration."""
    best = min((each.duration for each in orders if each.peak <= case.limit), default=None)
    yield from _status_faults(plan.status, plan.objective, plan.bound, best)
    if plan.objective is not None:
        yield from _plan_faults(case, plan, None, case.limit)


def flatten_faults(case, deadline, plan, orders):
    """Of `level --flatten`, whose objective is the peak."""
    best = min((each.peak for each in _within(orders, deadline)), default=None)
    yield from _status_faults(plan.status, plan.objective, plan.bound, best)
    if plan.objective is not None:
        yield from _plan_faults(case, plan, deadline, plan.objective)
