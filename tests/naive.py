"""A scheduler that steps through the days one by one, and shares no code with cpmopt.

Time is in half steps: 2n is the morning of day n, and 2n + 1 its evening. Day 0 is a Monday.
"""

from datetime import date, timedelta
from typing import NamedTuple

from hypothesis import strategies as st

MONDAY = date(2026, 3, 2)
WEEKS = {"Mon-Fri": {0, 1, 2, 3, 4}, "Mon-Sat": set(range(6)), "Mon-Sun": set(range(7))}
WEEKS["Mon-Wed"] = {0, 1, 2}


class Job(NamedTuple):
    days: list
    weeks: list
    links: list  # before, after, type, lag, elapsed
    holidays: list
    not_before: dict

    def csv(self):
        lines = ["id,duration,calendar,start_after,predecessors"]
        for at, (days, week) in enumerate(zip(self.days, self.weeks, strict=True)):
            links = [f"T{b}{k}{lag:+}{'e' * e}d" for b, a, k, lag, e in self.links if a == at]
            held = MONDAY + timedelta(self.not_before[at]) if at in self.not_before else ""
            lines.append(f"T{at},{days},{week},{held},{';'.join(links)}")
        return "\n".join([lines[0], *reversed(lines[1:])])

    def options(self):
        return {"start": MONDAY, "holiday": [MONDAY + timedelta(day) for day in self.holidays]}

    def works(self, at, day):
        return day % 7 in WEEKS[self.weeks[at]] and day not in self.holidays


@st.composite
def jobs(draw, calendars=True):
    count = draw(st.integers(1, 8))
    days = draw(st.lists(st.integers(0, 6), min_size=count, max_size=count))
    weeks = [draw(st.sampled_from(list(WEEKS))) if calendars else "Mon-Fri" for _ in days]
    link = st.tuples(
        st.integers(0, count - 1),
        st.integers(0, count - 1),
        st.sampled_from(["FS", "SS", "FF", "SF"]),
        st.integers(-3, 4),
        st.booleans() if calendars else st.just(False),
    )
    links = [
        each for each in draw(st.lists(link, min_size=count, max_size=24)) if each[0] < each[1]
    ]
    holidays = draw(st.lists(st.integers(1, 25), max_size=4))
    held = draw(st.dictionaries(st.integers(0, count - 1), st.integers(0, 12), max_size=2))
    return Job(days, weeks, links, holidays, held)


def morning(job, at, time):
    """The first working morning at or after a time."""
    while time % 2 or not job.works(at, time // 2):
        time += 1
    return time


def evening(job, at, time):
    """The last working evening at or before a time."""
    while not time % 2 or not job.works(at, time // 2):
        time -= 1
    return time


def later(job, at, time, days):
    for _ in range(days):
        time = morning(job, at, time) + 1
    return time


def allowed(job, link, times):
    before, _, kind, lag, elapsed = link
    time = times[before][kind[0] == "F"]
    if elapsed and lag:
        return time + 2 * lag
    time = later(job, before, time, lag)
    for _ in range(-lag):
        time = evening(job, before, time) - 1
    return evening(job, before, time) if kind == "SF" or (lag and kind == "FF") else time


def forward(job, held=None):
    """Each activity's start and finish. `held` keeps some from starting before a time."""
    times = []
    for at, days in enumerate(job.days):
        bounds = {"S": (held or {}).get(at, 0), "F": -1}
        if at in job.not_before:
            bounds["S"] = max(bounds["S"], morning(job, at, 2 * job.not_before[at]))
        for link in (link for link in job.links if link[1] == at):
            bounds[link[2][1]] = max(bounds[link[2][1]], allowed(job, link, times))
        if not days:
            times.append((max(bounds.values()),) * 2)
            continue
        start = morning(job, at, bounds["S"])
        while later(job, at, start, days) < evening(job, at, bounds["F"]):
            start = morning(job, at, start + 1)
        times.append((start, max(later(job, at, start, days), bounds["F"])))
    return times


def delayed(job, at, start, days):
    """The start of an activity that waits for so many of its working days."""
    start = later(job, at, start, days)
    return morning(job, at, start) if job.days[at] else start


def working_days(job, time):
    """On the first activity's calendar, from day 0."""
    return sum(job.works(0, day) for day in range((time + 1) // 2))
