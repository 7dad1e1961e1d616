"""Valid plans, found by trying every choice. `cpmopt.schedule` gives only their dates."""

from dataclasses import replace
from datetime import datetime
from itertools import combinations, permutations, product
from math import inf
from typing import NamedTuple

import cpmopt
from mixed import prices, rules
from mixed.case import Link, is_finished, is_mandatory, is_started
from mixed.invariants import without_late_work
from mixed.working_time import DAY, MONDAY

MOST_ORDERS = 16  # for each choice, which nearly always are all. One left out feigns no fault.


class Trial(NamedTuple):
    duration: float
    choice: dict  # a way for each activity
    peak: int = 0  # of the scarce resource


class Order(NamedTuple):
    duration: float
    peak: int


def dates_with(case, choice):
    """The earliest dates of the case when each activity is done in the chosen way."""
    cells = {}
    for name, row in case.rows.items():
        cells[name] = {header: None for header in row if _is_estimate(header)}
        if not is_finished(row):
            header = "remaining_duration" if is_started(row) else "duration"
            cells[name][header] = choice[name].days
    return earliest_dates(case.edited(cells))


def _is_estimate(header):
    words = ("cost", "crew", "work", "crash_", "max_", "duration_", "supervision")
    words += ("resources_", "trade")
    return any(word in header for word in words)


def earliest_dates(case):
    """As a plan has them: nothing goes as late as possible, or before the start."""
    cells = {}
    for name in rules.pulled_work(case):
        row = case.rows[name]
        if not is_mandatory(row):
            cells[name] = {"start_after": row.get("start_after", MONDAY)}
    return rules.bars_of(cpmopt.schedule(without_late_work(case).edited(cells).read()))


def _is_valid(case, bars, own_bars):
    missed = rules.newly_missed_dates(case, bars, own_bars, True)
    return not [*rules.broken_rules(case, bars, True), *rules.early_work(case, bars), *missed]


def every_choice(case):
    own_bars = earliest_dates(case)
    for ways in product(*map(prices.ways, case.rows.values())):
        choice = dict(zip(case.rows, ways, strict=True))
        bars = dates_with(case, choice)
        if _is_valid(case, bars, own_bars):
            yield Trial(rules.duration(case, bars), choice)


def every_order(case):
    """For each two users of the resource, one waits for the other or neither does."""
    users = [name for name, row in case.rows.items() if "resources" in row and not is_finished(row)]
    orders = [([], [Link(a, b)], [Link(b, a)]) for a, b in combinations(users, 2)]
    own_bars = earliest_dates(case)
    for added in product(*orders):
        links = [link for each in added for link in each]
        if any(is_started(case.rows[link.after]) for link in links):
            continue
        if _has_loop([*case.plain_links(), *links]):
            continue
        bars = earliest_dates(replace(case, links=[*case.links, *links]))
        if _is_valid(case, bars, own_bars):
            yield Order(rules.duration(case, bars), rules.peak(case, bars, strictly=True))


def with_needs(case, choice):
    """The case whose `resources` say what the chosen ways hold of the scarce resource."""
    needs = {name: prices.need(case, case.rows[name], way) for name, way in choice.items()}
    held = {name: f"{case.scarce}:{units}" if units else None for name, units in needs.items()}
    return case.edited({name: {"resources": cell} for name, cell in held.items()})


def every_choice_and_order(case):
    most = max(case.limit or inf, case.dated_limit.units if case.dated_limit else 0)
    own_bars = earliest_dates(case)
    for ways in product(*map(prices.ways, case.rows.values())):
        choice = dict(zip(case.rows, ways, strict=True))
        if all(prices.need(case, case.rows[name], way) <= most for name, way in choice.items()):
            yield from _orders_of(with_needs(case, choice), choice, own_bars)


def _orders_of(case, choice, own_bars):
    """Each way out of the first overload, or else off the peak that has a price, is tried."""
    untried, seen, reached = [frozenset()], set(), set()
    while untried and len(seen) < MOST_ORDERS:
        waits = untried.pop()
        held = _waiting(case, waits)
        if waits in seen or _has_loop(held.plain_links()):
            continue
        seen.add(waits)

        bars = dates_with(held, choice)
        if (dates := tuple(bars.values())) in reached:
            continue
        reached.add(dates)

        crowded = next(rules.overuses(case, bars, strictly=True), None)
        if not crowded and _is_valid(case, bars, own_bars):
            uses = rules.uses(case, bars, strictly=True)
            highest = max(uses, key=lambda use: use.units, default=None)
            yield Trial(rules.duration(case, bars), choice, highest.units if highest else 0)
            crowded = highest if case.peak_cost else None
        if crowded:
            untried += [waits | {wait} for wait in _ways_out(case, crowded)]


class _Hold(NamedTuple):
    after: str
    day: datetime


def _ways_out(case, use):
    """One user waits for another, or for the limit to change."""
    waits = [Link(*pair) for pair in permutations(use.users, 2)]
    if dated := case.dated_limit:
        days = [day for day in (dated.first, dated.last + DAY) if day > use.moment]
        waits += [_Hold(name, day) for name in use.users for day in days[:1]]
    rows = case.rows
    return [w for w in waits if not (is_started(rows[w.after]) or is_mandatory(rows[w.after]))]


def _waiting(case, waits):
    links = sorted(wait for wait in waits if isinstance(wait, Link))
    for name, day in waits.difference(links):
        own = case.rows[name].get("start_after", day)
        case = case.edited({name: {"start_after": max(day, own)}})
    return replace(case, links=[*case.links, *links])


def _has_loop(links):
    while links:
        waiting = {link.after for link in links}
        rest = [link for link in links if link.before in waiting]
        if len(rest) == len(links):
            return True
        links = rest
    return False
