"""Valid plans, found by trying every choice. `cpmopt.schedule` gives only their dates."""

from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

import cpmopt
from mixed import prices, rules
from mixed.case import Link, is_finished, is_mandatory, is_started
from mixed.invariants import without_late_work
from mixed.working_time import MONDAY


class Trial(NamedTuple):
    duration: float
    choice: dict  # a way for each activity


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


def _has_loop(links):
    while links:
        waiting = {link.after for link in links}
        rest = [link for link in links if link.before in waiting]
        if len(rest) == len(links):
            return True
        links = rest
    return False
