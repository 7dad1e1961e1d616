"""Working hours by the minute. Shares no code with cpmopt."""

from bisect import bisect_left, bisect_right
from datetime import datetime, timedelta
from functools import cache
from itertools import accumulate

MONDAY = datetime(2027, 3, 1)  # on which every project starts
DAY = timedelta(days=1)
MINUTE = timedelta(minutes=1)
KNOWN_DAYS = range(-70, 400)

OFFICE_HOURS = ((8, 12), (13, 17))
ELAPSED = "elapsed"
# For each work week as a file writes it: its days from Monday, and the hours of its shifts.
WEEKS = {
    "Mon-Fri": (5, OFFICE_HOURS),
    "Mon-Sat": (6, OFFICE_HOURS),
    "Mon-Sun": (7, OFFICE_HOURS),
    "Mon-Fri 07:00-17:00": (5, ((7, 17),)),
    "Mon-Sat 06:00-12:00": (6, ((6, 12),)),
    "Mon-Thu 10:00-18:00": (4, ((10, 18),)),
}


class Clock:
    """Converts between moments and positions, which count one calendar's working minutes."""

    def __init__(self, weekdays, hours, holiday):
        self.day = 60 * sum(end - begin for begin, end in hours)
        shifts = [
            (MONDAY + day * DAY + timedelta(hours=begin), 60 * (end - begin))
            for day in KNOWN_DAYS
            if day % 7 < weekdays and MONDAY + day * DAY != holiday
            for begin, end in hours
        ]
        self.begins, self.lengths = zip(*shifts, strict=True)
        self.worked_before = [0, *accumulate(self.lengths)]

    def position(self, moment):
        shift = bisect_right(self.begins, moment) - 1
        into_shift = (moment - self.begins[shift]) // MINUTE
        return self.worked_before[shift] + min(into_shift, self.lengths[shift])

    def start_at(self, position):
        """The last moment that has this position, at which work goes on."""
        return self._moment(bisect_right(self.worked_before, position) - 1, position)

    def finish_at(self, position):
        """The first moment that has this position."""
        return self._moment(bisect_left(self.worked_before, position) - 1, position)

    def _moment(self, shift, position):
        return self.begins[shift] + (position - self.worked_before[shift]) * MINUTE

    def minutes(self, days):
        return round(days * self.day)

    def works_at(self, moment):
        return self.position(moment + MINUTE) > self.position(moment)


@cache
def clock(week, holiday=None):
    if week == ELAPSED:
        return Clock(7, ((0, 24),), None)
    return Clock(*WEEKS[week], holiday)
