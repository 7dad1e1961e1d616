"""Whether printed dates keep a case's links, dates and limit. Shares no code with cpmopt.

Where the docs leave room, a printed plan gets the benefit of the doubt, and a plan of brute force
is judged `strictly`. So no failure rests on one reading of a doubtful rule.
"""

from datetime import datetime
from typing import NamedTuple

from mixed.case import days_left, is_finished, is_mandatory, is_started
from mixed.working_time import DAY, ELAPSED, MONDAY, clock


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
        if not is_finished(row) and _work_begins(case, name, bar) < today:
            yield "work is planned in the past", name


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
        if has_happened(successor) or (is_mandatory(successor) and not strictly):
            continue
        if not _holds(case, link, bars[link.before], bars[link.after]):
            yield "a link is broken", f"{link} to {link.after}"


def _holds(case, link, before, after):
    tail = before.start if link.type[0] == "S" else before.finish
    head = after.start if link.type[1] == "S" else after.finish
    own = case.clock(link.after)
    if not link.lag and not case.rows[link.after]["duration"] and link.type[0] == "S":
        return own.position(head) >= own.position(tail)  # an evening is the next morning
    if not link.lag and link.type != "SF":  # an SF link lets work end on the eve of the start
        return head >= tail

    own = clock(ELAPSED) if link.unit == "ed" else case.clock(link.before)
    lag = own.minutes(link.lag)
    if link.unit == "%":
        row = case.rows[link.before]
        days = row["duration"] if is_started(row) else before.days_left
        lag = own.minutes(days) * link.lag // 100
    return own.position(head) - own.position(tail) >= lag


def broken_earliest_dates(case, bars):
    for name, row in case.rows.items():
        bar, own = bars[name], case.clock(name)
        if not is_started(row) and bar.start < row.get("start_after", bar.start):
            yield "start_after is not kept", name

        day = row.get("finish_after")
        if day and not is_finished(row) and own.position(bar.finish) < own.position(day + DAY):
            yield "finish_after is not kept", name

        if is_mandatory(row):
            moment = bar.start if row["constraint"] == "mandatory start" else bar.finish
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


def peak(case, bars, strictly=False):
    """The most of the resource in use. Strictly, work also holds it through its time off."""
    users = [name for name, row in case.rows.items() if "resources" in row and days_left(row)]
    begins = {name: _work_begins(case, name, bars[name]) for name in users}

    def in_use(moment):
        return sum(
            int(case.rows[name]["resources"].partition(":")[2])
            for name in users
            if begins[name] <= moment < bars[name].finish
            if strictly or case.clock(name).works_at(moment)
        )

    # Use rises only when some work or one of its shifts begins.
    moments = set(begins.values())
    for name in users:
        shifts = case.clock(name).begins
        moments.update(each for each in shifts if begins[name] < each < bars[name].finish)
    return max(map(in_use, moments), default=0)


def duration(case, bars):
    """Working days of the project's calendar, to the last finish."""
    own = case.clock()
    finish = max(bar.finish for bar in bars.values())
    return (own.position(finish) - own.position(MONDAY)) / own.day
