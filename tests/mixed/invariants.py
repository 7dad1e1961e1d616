"""What must be true of any schedule that is printed: its dates, floats and summaries."""

from math import isclose

import cpmopt
from mixed import rules
from mixed.case import DELAY, EFFORT, is_as_late_as_possible, is_finished, is_mandatory, is_started
from mixed.rules import Bar, bars_of
from mixed.working_time import MONDAY

DAYS_ROUNDING = 1e-5  # far less than a minute
SUM_ROUNDING = 1e-9  # relative


def printed_faults(case, result, limit=None):
    """Of a schedule or a plan. A levelled plan has a `limit` on the resource."""
    bars = bars_of(result)
    yield from rules.broken_rules(case, bars)
    if abs(result.duration - rules.duration(case, bars)) > DAYS_ROUNDING:
        yield "the duration is not that of the dates", result.duration
    if limit is not None and rules.peak(case, bars) > limit:
        yield "the limit is passed", rules.peak(case, bars)

    yield from _float_faults(case, result)
    yield from _free_float_faults(case, result, limit)
    yield from _summary_faults(case, result)
    yield from _effort_faults(case, bars)


def _effort_faults(case, bars):
    """Level of effort lasts from one activity's start to another's finish."""
    if not case.effort or case.data_date or rules.pulled_work(case):
        return
    first, last = case.effort
    position = case.clock().position
    span = position(bars[first].start), position(bars[last].finish)
    if (position(bars[EFFORT].start), position(bars[EFFORT].finish)) != span:
        yield "level of effort does not span its work", EFFORT


def _unfinished(case, result, names):
    return [result.activities[name] for name in names if not is_finished(case.rows[name])]


def _float_faults(case, result):
    unfinished = _unfinished(case, result, case.rows)
    for each in unfinished:
        if each.independent_float > max(each.free_float, 0) + DAYS_ROUNDING:
            yield "independent float exceeds free float", each.id
        if each.critical != (each.total_float <= 0):
            yield "critical does not follow from the float", each.id

    least = min(each.total_float for each in unfinished)
    if result.least_float != least:
        yield "least_float is not that of the unfinished work", result.least_float

    if least < 0 and not _may_lack_float(case) and result.deadline is None:
        yield "float is negative without a date to miss", least


def _may_lack_float(case):
    rows = case.rows.values()
    if any("finish_by" in row or "start_by" in row or is_mandatory(row) for row in rows):
        return True
    if case.program() == "msproject":  # work that has started holds its predecessors' late dates
        return any(is_started(case.rows[link.after]) for link in case.plain_links())
    if case.program() != "p6":
        return False

    # P6 holds late dates to a successor's actual ones, and puts a task of no duration on the
    # other side of time off, in which another calendar may work.
    actuals_bind = case.settings.get("out_of_sequence") == "actual" and any(map(is_started, rows))
    has_empty_task = any(not row["duration"] and "activity_type" not in row for row in rows)
    return actuals_bind or (has_empty_task and not _has_spendable_float(case))


def _has_spendable_float(case):
    """P6 and MS Project count float across calendars to the minute before time off."""
    return case.program() == "cpmopt" or len(case.clocks()) == 1


def _movable(case, result):
    if not _has_spendable_float(case):
        return
    for name, row in case.rows.items():
        if not (is_started(row) or is_mandatory(row) or is_as_late_as_possible(row)):
            yield result.activities[name]


def _delayed(case, activity, days):
    own = case.clock(activity.id)
    position = own.position(activity.start_date) + own.minutes(days)
    finish = own.finish_at(position + own.minutes(activity.duration))
    start = own.start_at(position) if activity.duration else finish
    return Bar(start, max(finish, activity.finish_date), activity.duration)


def _free_float_faults(case, result, limit):
    """An activity can spend its free float while all others stay where they are."""
    bars = bars_of(result)
    known = set(rules.broken_links(case, bars))
    for each in _movable(case, result):
        if each.free_float <= 0:
            continue
        moved = bars | {each.id: _delayed(case, each, each.free_float)}
        if set(rules.broken_links(case, moved)) - known:
            yield "spending free float breaks a link", each.id
        if result.deadline is None and rules.duration(case, moved) > rules.duration(case, bars):
            yield "spending free float moves the finish", each.id
        if limit is not None and rules.peak(case, bars) <= limit < rules.peak(case, moved):
            yield "spending free float passes the limit", each.id


def _summary_faults(case, result):
    for summary in result.to_dict()["summaries"]:
        members = [result.activities[name] for name in case.members()]
        expected = {
            "start": min(each.start for each in members),
            "finish": max(each.finish for each in members),
            "cost": sum(each.cost or 0 for each in members),
        }
        if unfinished := _unfinished(case, result, case.members()):
            expected["total_float"] = min(each.total_float for each in unfinished)

        for name, value in expected.items():
            printed = summary[name] or 0
            if not isclose(printed, value, rel_tol=SUM_ROUNDING, abs_tol=DAYS_ROUNDING):
                yield f"a summary's {name} is not its members'", f"{printed} for {value}"


def total_float_faults(case, schedule):
    """Scheduled again with one activity held back by its total float, nothing is any later."""
    # Work that is as late as possible would follow the delay, and hide or feign its effect.
    early = without_late_work(case)
    bars = bars_of(schedule if early == case else cpmopt.schedule(early.read()))
    known = set(rules.missed_dates(case, bars))
    if set(rules.missed_dates(case, bars_of(schedule))) - known:
        yield "as late as possible misses a date", ""

    for each in _movable(case, schedule):
        if each.total_float <= 0 or each.start_date != bars[each.id].start:
            continue
        start = _delayed(case, each, each.total_float).start
        if start < MONDAY:  # MS Project has pulled it there, where no date can hold it
            continue
        held = early.edited({each.id: {"start_after": start, DELAY: None}})
        later = bars_of(cpmopt.schedule(held.read()))
        if rules.duration(case, later) > rules.duration(case, bars):
            yield "spending total float moves the finish", each.id
        if set(rules.missed_dates(case, later)) - known:
            yield "spending total float misses a date", each.id


def without_late_work(case):
    late = [name for name, row in case.rows.items() if is_as_late_as_possible(row)]
    return case.edited({name: {"constraint": None} for name in late})
