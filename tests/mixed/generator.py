"""The project of a seed. Each feature is a function in FEATURES that adds itself to the case."""

from itertools import combinations
from math import ceil
from random import Random

from mixed.case import DELAY, RESOURCE, SUMMARY, TRADE, Case, DatedLimit, Link, is_started
from mixed.working_time import DAY, ELAPSED, MONDAY, WEEKS

MOST_CHOICES = 3  # activities whose duration can be chosen; brute force tries up to 3³ plans
MOST_USERS = 3  # of the limited resource; brute force tries three orders for each pair
POWERS_OF_TEN = (-2, 11)  # a price is 1 to 10 times one of them


def generate(seed):
    return _with(Case(seed), FEATURES)


def generate_limited(seed):
    """The seed's project, with a resource that is scarce while durations are chosen."""
    return _with(generate(seed), LIMITED_FEATURES)


def _with(case, features):
    for feature, share in features:
        # Each has a stream of its own, so that a new feature leaves the others' draws alone.
        random = Random(f"{case.seed} {feature.__name__}")
        if random.random() < share:
            feature(case, random)
    return case


def _some(random, items, most):
    items = list(items)
    return random.sample(items, min(len(items), random.randint(1, most)))


def _work(case):
    """The rows that are no milestones."""
    return [row for row in case.rows.values() if row["duration"]]


def _day(random, first, last):
    return MONDAY + random.randint(first, last) * DAY


def _price(case, random):
    """Most cases keep to one size of money, as one currency does. The others mix all sizes."""
    currency = Random(f"{case.seed} currency")
    source = random if currency.random() < 0.25 else currency
    return round(10.0 ** source.randint(*POWERS_OF_TEN) * random.randint(1, 10), 2)


# The network


def activities(case, random):
    for name in "ABCDEG"[: random.randint(3, 6)]:
        case.rows[name] = {"duration": random.randint(1, 6)}


def milestones(case, random):
    row = random.choice(list(case.rows.values()))
    row["duration"] = 0
    if kind := random.choice([None, None, "start milestone", "finish milestone"]):
        row["activity_type"] = kind


def empty_tasks(case, random):
    """Work of no duration that is not called a milestone. Some real work always remains."""
    for row in _some(random, _work(case)[1:], 2):
        row["duration"] = 0


def links(case, random):
    pairs = list(combinations(case.rows, 2))
    count = random.randint(2, min(len(pairs), len(case.rows) + 1))
    case.links = [Link(*pair) for pair in sorted(random.sample(pairs, count))]


def link_types(case, random):
    types = ["FS", "FS", "SS", "FF", "SF"]
    case.links = [link._replace(type=random.choice(types)) for link in case.links]


def _lag_some(case, random, lags, unit):
    for index in _some(random, range(len(case.links)), 3):
        case.links[index] = case.links[index]._replace(lag=random.choice(lags), unit=unit)


def signed_lags(case, random):
    _lag_some(case, random, [-2, -1, 1, 2, 3], "d")


def percentage_lags(case, random):
    _lag_some(case, random, [-50, -25, 33, 50, 100], "%")


def elapsed_lags(case, random):
    _lag_some(case, random, [-1, 1, 2, 3], "ed")


def summaries(case, random):
    """Two neighbours get a heading. Links lead only down the file, so there is no loop."""
    names = list(case.rows)
    first = random.randrange(len(names) - 1)
    for name in names[first : first + 2]:
        case.rows[name]["parent"] = SUMMARY

    for before in _some(random, names[:first], 1):
        case.links.append(Link(before, SUMMARY, random.choice(["FS", "SS"])))
    for after in _some(random, names[first + 2 :], 1):
        case.links.append(Link(SUMMARY, after, random.choice(["FS", "FF"])))


def level_of_effort(case, random):
    name = random.choice(list(case.rows))
    later = [link.after for link in case.links if link == Link(name, link.after)]
    case.effort = (name, random.choice([name, *(each for each in later if each != SUMMARY)]))


# The rules of P6 and MS Project


def program(case, random):
    case.settings["rules"] = random.choice(["p6", "msproject"])


def rule_settings(case, random):
    choices = {
        "out_of_sequence": ["retained", "override", "actual"],
        "start_lag": ["actual", "early"],
        "as_late": ["free", "total"],
        "open_ends": ["float", "critical"],
    }
    for name in _some(random, choices, len(choices)):
        case.settings[name] = random.choice(choices[name])


def lag_calendar(case, random):
    case.lag_calendar = random.choice(["successor", "project", ELAPSED])


def manual_tasks(case, random):
    dates = {"start_after", "finish_after", "start_by", "finish_by", "constraint"}
    free = [name for name, row in case.rows.items() if row["duration"] and not dates & set(row)]
    for name in _some(random, free, 1):
        own = case.clock(name)
        case.rows[name]["constraint"] = "manual"
        case.rows[name]["constraint_date"] = own.start_at(own.position(_day(random, 4, 12)))


def levelling_delays(case, random):
    """They need the form of a saved plan, in which started work has other estimates."""
    if any(map(is_started, case.rows.values())):
        return
    free = [row for row in _work(case) if "constraint" not in row]
    for row in _some(random, free, 2):
        row[DELAY] = random.randint(1, 3)


# Time


def project_calendar(case, random):
    case.workweek = random.choice(list(WEEKS))


def own_calendars(case, random):
    for row in _some(random, case.rows.values(), 2):
        row["calendar"] = random.choice(list(WEEKS))


def holiday(case, random):
    case.holiday = _day(random, 1, 11)


def earliest_dates(case, random):
    for row in _some(random, case.rows.values(), 2):
        row[random.choice(["start_after", "start_after", "finish_after"])] = _day(random, 1, 9)


def latest_dates(case, random):
    row = random.choice(list(case.rows.values()))
    row[random.choice(["finish_by", "finish_by", "start_by"])] = _day(random, 9, 20)


def mandatory_dates(case, random):
    dates = {"start_after", "finish_after", "start_by", "finish_by"}
    free = [name for name, row in case.rows.items() if row["duration"] and not dates & set(row)]
    for name in _some(random, free, 1):
        day = _day(random, 14, 17) if random.random() < 0.5 else _day(random, 11, 13)
        own = case.clock(name)
        while own.position(day) == own.position(day + DAY):  # a day off has no one meaning
            day += DAY
        case.rows[name]["constraint"] = random.choice(["mandatory start", "mandatory finish"])
        case.rows[name]["constraint_date"] = day


def as_late_as_possible(case, random):
    random.choice(list(case.rows.values())).setdefault("constraint", "as late as possible")


def progress(case, random):
    """Some work began on the first day, also out of sequence, and has kept to its duration."""
    case.data_date = _day(random, 2, 4)
    for name in _some(random, list(case.rows)[:-1], 2):
        row, own = case.rows[name], case.clock(name)
        begun = own.position(MONDAY)
        days_done = (own.position(case.data_date) - begun) // own.day
        if not row["duration"] or not days_done or "constraint" in row:
            continue

        row["actual_start"] = own.start_at(begun)
        if row["duration"] <= days_done:
            row["actual_finish"] = own.finish_at(begun + own.minutes(row["duration"]))
        else:
            row["remaining_duration"] = row["duration"] - days_done


# Money and resources


def crews(case, random):
    case.has_crews = True
    for row in random.sample(_work(case), min(len(_work(case)), MOST_CHOICES)):
        row["work"] = random.randint(2, 24)
        row["crew"] = ceil(row["work"] / row["duration"])
        row["max_crew"] = row["crew"] + random.randint(0, 8)
        row["min_crew"] = random.choice([1, 1, min(2, row["crew"])])
        row["crash_duration"] = max(1, row["duration"] - 1)
        row["max_duration"] = row["duration"] + 1
        row["supervision_rate"] = _price(case, random)


def _linear(case, random, row):
    row["crash_duration"] = max(1, row["duration"] - random.randint(1, 2))
    row["cost_slope"] = _price(case, random)


def _quadratic(case, random, row):
    _linear(case, random, row)
    row["cost_curvature"] = _price(case, random)


def _options(case, random, row):
    cost = row.pop("normal_cost")
    shorter = sorted(_some(random, range(1, row["duration"]), 2), reverse=True)
    for number, days in enumerate([row["duration"], *shorter], 1):
        row[f"duration_{number}"] = days
        row[f"cost_{number}"] = cost
        cost = round(cost + _price(case, random), 2)


def crash_costs(case, random):
    if case.has_crews:
        return
    for row in _work(case):
        row["normal_cost"] = _price(case, random)

    models = random.choice([[_linear], [_linear, _quadratic], [_linear, _quadratic, _options]])
    long_enough = [row for row in _work(case) if row["duration"] > 1]
    for row in random.sample(long_enough, min(len(long_enough), MOST_CHOICES)):
        random.choice(models)(case, random, row)


def running_costs(case, random):
    for row in _some(random, _work(case), 3):
        row["running_cost"] = _price(case, random)


def overhead(case, random):
    case.terms["overhead"] = _price(case, random)


def penalty_and_bonus(case, random):
    case.terms["contract_finish"] = random.randint(4, 12)
    for name in _some(random, ["late_penalty", "early_bonus"], 2):
        case.terms[name] = _price(case, random)


def deadline(case, random):
    case.days_sooner = random.choice([-1, 0, 1, 1, 2, 3])


def budget(case, random):
    case.budget_share = random.choice([-0.1, 0.1, 0.3, 0.6, 1.1])


def fractional(case, random):
    case.asks_fractional = True


def resource_limit(case, random):
    case.limit = random.randint(2, 3)
    for row in random.sample(_work(case), min(len(_work(case)), MOST_USERS)):
        row["resources"] = f"{RESOURCE}:{random.randint(1, 2)}"


def saving(case, random):
    case.saved_as = random.choice(["plan.csv", "plan.csv", "plan.xlsx"])
    case.saved_command = random.choice(["schedule", "schedule", "optimiser", "level"])


# Limits on the choice of durations


def scarce_machine(case, random):
    case.scarce = RESOURCE
    case.asks_fractional = False
    case.saved_command = "optimiser"
    if case.days_sooner is not None:  # since waiting takes time
        case.days_sooner -= random.choice([0, 2, 4, 8])
    if case.limit is None:
        resource_limit(case, random)


def scarce_trade(case, random):
    """The crews change with the durations."""
    users = [row for row in _work(case) if row.pop("resources", None)]
    if case.has_crews:
        users = [row for row in _work(case) if "work" in row]
    for row in users:
        row["trade"] = TRADE
        row.setdefault("crew", random.randint(1, 3))
        if not case.has_crews and "duration_1" not in row and random.random() < 0.8:
            row["work"] = row["crew"] * row["duration"] - random.choice([0, 0, row["crew"] - 1])
            row["max_crew"] = row["crew"] + random.choice([0, 1, 9, 9])
    case.scarce = TRADE
    case.limit = max(row["crew"] for row in users) + random.randint(0, 3)


def own_needs_of_options(case, random):
    """An option may then be worth its price although it is no quicker."""
    for row in _work(case):
        if "duration_1" not in row or is_started(row):
            continue
        if "duration_3" not in row:
            row["duration_3"] = row["duration"] + random.randint(0, 2)
            row["cost_3"] = round(row["cost_1"] + _price(case, random), 2)
        for number in _some(random, [2, 3], 2):
            if "trade" in row:
                row[f"crew_{number}"] = random.randint(1, 4)
            elif "resources" in row:
                row[f"resources_{number}"] = f"{RESOURCE}:{random.randint(1, 3)}"


def dated_limit(case, random):
    first = _day(random, 0, 9)
    units = max(0, case.limit + random.choice([-9, -2, -1, 1, 2]))
    case.dated_limit = DatedLimit(units, first, first + random.randint(0, 5) * DAY)


def peak_cost(case, random):
    case.peak_cost = _price(case, random)
    case.limit = random.choice([case.limit, None])


# Each feature, and the share of the cases that have it. One may build on those before it.
FEATURES = [
    (activities, 1),
    (milestones, 0.3),
    (empty_tasks, 0.1),
    (links, 1),
    (link_types, 0.6),
    (signed_lags, 0.5),
    (percentage_lags, 0.25),
    (elapsed_lags, 0.15),
    (summaries, 0.3),
    (level_of_effort, 0.1),
    (program, 0.5),
    (rule_settings, 0.3),
    (lag_calendar, 0.2),
    (project_calendar, 0.2),
    (own_calendars, 0.4),
    (holiday, 0.2),
    (earliest_dates, 0.3),
    (latest_dates, 0.3),
    (mandatory_dates, 0.15),
    (manual_tasks, 0.1),
    (as_late_as_possible, 0.15),
    (progress, 0.25),
    (levelling_delays, 0.2),
    (crews, 0.3),
    (crash_costs, 1),
    (running_costs, 0.4),
    (overhead, 0.5),
    (penalty_and_bonus, 0.3),
    (deadline, 0.7),
    (budget, 0.25),
    (fractional, 0.15),
    (resource_limit, 0.4),
    (saving, 1),
]
LIMITED_FEATURES = [
    (scarce_machine, 1),
    (scarce_trade, 0.6),
    (own_needs_of_options, 0.8),
    (dated_limit, 0.35),
    (peak_cost, 0.3),
]
