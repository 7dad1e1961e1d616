"""Whether printed dates keep a case's links, dates and limit. Shares no code with cpmopt.

Where the docs leave room, a printed plan gets the benefit of the doubt, and a plan of brute force
is judged `strictly`. So no failure rests on one reading of a doubtful rule.
"""

from datetime import datetime
from typing import NamedTuple

from mixed.case import (
    DELAY,
    days_left,
    is_as_late_as_possible,
    is_finished,
    is_mandatory,
    is_manual,
    is_started,
)
from mixed.working_time import DAY, MONDAY


class Bar(NamedTuple):
    """An activity as it is printed."""

    start: datetime
    finish: datetime
    days_left: float


def bars_of(result):
    return {
        name: Bar(each.start_date, each.finish_date, each.remaining_duration)
        for name, each in result.activities.items()
    }


def broken_rules(case, bars, strictly=False):
    """What every plan must keep. Yields the kind of each fault, and its place."""
    yield from broken_durations(case, bars)
    yield from broken_links(case, bars, strictly)
    yield from broken_earliest_dates(case, bars)
    yield from broken_delays(case, bars)


def broken_durations(case, bars):
    for name, row in case.rows.items():
        bar, own = bars[name], case.clock(name)
        if (bar.start, bar.finish) != (
            row.get("actual_start", bar.start),
            row.get("actual_finish", bar.finish),
        ):
            yield "an actual date has moved", name

        worked = own.position(bar.finish) - own.position(bar.start)
        if not is_started(row) and worked != own.minutes(bar.days_left):
            yield "the dates do not span the duration", name

        today = case.data_date or MONDAY
        is_past = not is_finished(row) and _work_begins(case, name, bar) < today
        if is_past and name not in pulled_work(case):
            yield "work is planned in the past", name


def pulled_work(case):
    """What MS Project's schedule may put before the start, and a plan may not."""
    if case.program() != "msproject" or case.data_date:
        return set()
    return {link.after for link in case.plain_links() if link.type == "SF"}


def early_work(case, bars):
    """What a plan must keep, beyond the rules of a schedule."""
    for name in sorted(pulled_work(case)):
        row = case.rows[name]
        if not is_finished(row) and _work_begins(case, name, bars[name]) < MONDAY:
            yield "work is planned before the start", name


def broken_delays(case, bars):
    """A levelling delay runs from when the work could start, which is no sooner than this."""
    for name, row in case.rows.items():
        if DELAY not in row:
            continue
        plain = [link for link in case.plain_links() if link == (link.before, name, "FS", 0, "d")]
        free = max([MONDAY, *(bars[link.before].finish for link in plain)])
        own = case.clock(name)
        could_start = own.start_at(own.position(free))
        if bars[name].start < could_start + row[DELAY] * DAY and name not in pulled_work(case):
            yield "a levelling delay is not kept", name


def _work_begins(case, name, bar):
    """The start of the work that remains."""
    if not is_started(case.rows[name]):
        return bar.start
    own = case.clock(name)
    return own.start_at(own.position(bar.finish) - own.minutes(bar.days_left))


def broken_links(case, bars, strictly=False):
    for link in case.plain_links():
        successor = case.rows[link.after]
        has_happened = is_finished if link.type[1] == "F" else is_started
        if has_happened(successor) or is_manual(successor):
            continue
        if is_mandatory(successor) and not strictly:
            continue
        if not _holds(case, link, bars[link.before], bars[link.after]):
            yield "a link is broken", f"{link} to {link.after}"


def _holds(case, link, before, after):
    tail = before.start if link.type[0] == "S" else before.finish
    head = after.start if link.type[1] == "S" else after.finish
    own = case.clock(link.after)
    if not link.lag and not case.rows[link.after]["duration"] and link.type[0] == "S":
        is_kept = own.position(head) >= own.position(tail)  # an evening is the next morning
        if is_kept or link.type == "SS":
            return is_kept
    if not link.lag and _waits_for_work(case, link.before):
        return head >= tail or case.clock(link.before).position(head) == case.clock(
            link.before
        ).position(tail)
    if not link.lag and link.type != "SF":  # an SF link lets work end on the eve of the start
        return head >= tail

    own = case.lag_clock(link) if link.lag else case.clock(link.before)
    lag = own.minutes(link.lag)
    if link.unit == "%":
        row = case.rows[link.before]
        days = row["duration"] if is_started(row) else before.days_left
        lag = case.clock(link.before).minutes(days) * link.lag // 100
    return own.position(head) - own.position(tail) >= lag


def _waits_for_work(case, name):
    """P6 moves a milestone that is as late as possible on to the next start of work."""
    row = case.rows[name]
    return case.program() == "p6" and is_as_late_as_possible(row) and not row["duration"]


def broken_earliest_dates(case, bars):
    for name, row in case.rows.items():
        bar, own = bars[name], case.clock(name)
        if not is_started(row) and bar.start < row.get("start_after", bar.start):
            yield "start_after is not kept", name

        day = row.get("finish_after")
        is_free = is_started(row) if case.program() == "p6" else is_finished(row)
        if day and not is_free and own.position(bar.finish) < own.position(day + DAY):
            yield "finish_after is not kept", name

        if is_mandatory(row):
            moment = bar.finish if row["constraint"] == "mandatory finish" else bar.start
            if moment.date() != row["constraint_date"].date():
                yield "a mandatory date is not kept", name


def missed_dates(case, bars, strictly=False):
    """The latest dates. They bind an optimiser, and only give a schedule negative float."""
    for name, row in case.rows.items():
        bar, own = bars[name], case.clock(name)
        if "finish_by" in row and not is_finished(row):
            position = own.position(row["finish_by"] + DAY)
            last = own.finish_at(position) if strictly else own.start_at(position)
            if bar.finish > last:
                yield "finish_by is missed", name

        if "start_by" in row and not is_started(row):
            day = row["start_by"]
            morning = own.start_at(own.position(day))
            if strictly:
                last = morning if morning < day + DAY else own.finish_at(own.position(day))
            else:
                last = max(morning, day + DAY)
            if bar.start > last:
                yield "start_by is missed", name


def newly_missed_dates(case, bars, own_bars, strictly=False):
    """Under P6's and MS Project's rules, a date that the file misses need only get no later."""
    excused = (
        set() if case.program() == "cpmopt" else set(missed_dates(case, own_bars, not strictly))
    )
    for kind, name in missed_dates(case, bars, strictly):
        end = "finish" if kind.startswith("finish") else "start"
        is_later = getattr(bars[name], end) > getattr(own_bars[name], end)
        if is_later or (kind, name) not in excused:
            yield kind, name


class Use(NamedTuple):
    moment: datetime
    units: int
    users: list


def uses(case, bars, strictly=False):
    """The resource's use wherever it may rise. Strictly, work holds it through its time off."""
    users = [name for name, row in case.rows.items() if "resources" in row and days_left(row)]
    begins = {name: _work_begins(case, name, bars[name]) for name in users}

    # Use rises only when some work or one of its shifts begins, and a limit falls at midnight.
    moments = set(begins.values())
    for name in users:
        shifts = case.clock(name).begins
        moments.update(each for each in shifts if begins[name] < each < bars[name].finish)

    for moment in sorted(moments):
        holding = [
            name
            for name in users
            if begins[name] <= moment < bars[name].finish
            if strictly or case.clock(name).works_at(moment)
        ]
        units = sum(int(case.rows[name]["resources"].partition(":")[2]) for name in holding)
        yield Use(moment, units, holding)


def peak(case, bars, strictly=False):
    return max((use.units for use in uses(case, bars, strictly)), default=0)


def overuses(case, bars, strictly=False):
    """The uses that pass the limit of their day."""
    dated = case.dated_limit
    for use in uses(case, bars, strictly):
        is_dated = dated and dated.first <= use.moment < dated.last + DAY
        limit = dated.units if is_dated else case.limit
        if limit is not None and use.units > limit:
            yield use


def duration(case, bars):
    """Working days of the project's calendar, to the last finish."""
    own = case.clock()
    finish = max(bars[name].finish for name in case.rows)
    return (own.position(finish) - own.position(MONDAY)) / own.day
