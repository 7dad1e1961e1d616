"""The project's start, and the dates and offsets that hang on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from cpmopt.cpm.clock import Clock, clock, finish_instant, start_instant
from cpmopt.model.calendar import DAY, ELAPSED, Calendar, to_instant
from cpmopt.model.time import Days, Instant
from cpmopt.readers.values.dates import When
from cpmopt.readers.values.numbers import BadValueError
from cpmopt.readers.values.spans import Span

_NEEDS_START = "is a date, but the project has no start date. Give --start DATE."


@dataclass(frozen=True)
class Timeline:
    """Turns dates and offsets into instants."""

    calendars: list[Calendar]  # those in use, the project's first
    start: int
    dated: bool

    @classmethod
    def starting(cls, start: date | None, calendars: list[Calendar]) -> "Timeline":
        """The timeline from a date, or else from the first working day of a nominal week."""
        if start is None:
            week = calendars[0].week
            first = next((day for day in range(7) if week[day] and not week[day - 1]), 0)
            return cls(calendars, round(clock(calendars[0]).as_start(first * DAY)), dated=False)

        # The project starts when the first of its calendars starts work.
        clocks = map(clock, _crewed(calendars))
        instant = min(own.as_start(_beginning(start, own)) for own in clocks)
        return cls(calendars, round(instant), dated=True)

    def as_start(self, when: When) -> int:
        """The instant that a date or an offset means for a start."""
        if isinstance(when, Span) and when.elapsed:
            return self._after_elapsed(when)
        return round(start_instant(self._plain(when), self.calendars[0], self.start))

    def as_finish(self, when: When) -> Instant:
        """The instant that it means for a finish, where a bare date is the end of its day."""
        if isinstance(when, Span) and when.elapsed:
            instant = self._after_elapsed(when)
            return max(self.start, *(clock(each).as_finish(instant) for each in self.calendars))
        return finish_instant(self._plain(when), self.calendars, self.start)

    def _after_elapsed(self, span: Span) -> int:
        """The instant after calendar days, which count from the midnight before the start."""
        return self.start - self.start % DAY + round(span.minutes(ELAPSED))

    def _plain(self, when: When) -> Days | date:
        """A date, or working days from the start."""
        if isinstance(when, Span):
            return when.minutes(self.calendars[0]) / self.calendars[0].day_minutes
        if isinstance(when, date) and not self.dated:
            raise BadValueError(_NEEDS_START)
        return when


def _beginning(start: date, own: Clock) -> int:
    """A bare date begins after the night shift of the day before."""
    instant = to_instant(start)
    return instant if isinstance(start, datetime) else own.dawn(instant // DAY)


def _crewed(calendars: Sequence[Calendar]) -> list[Calendar]:
    """The calendars that people work, the project's first."""
    return [calendars[0], *(each for each in calendars[1:] if each is not ELAPSED)]
