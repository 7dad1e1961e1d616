"""The project's start, and the dates and offsets that hang on it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from cpmopt.cpm.clock import clock, finish_instant, start_instant
from cpmopt.model.calendar import DAY, ELAPSED, Calendar, to_instant
from cpmopt.model.project import Constraints
from cpmopt.readers.build.constraints import Stated
from cpmopt.readers.tables.values import Values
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
        """Without a date the project starts on the first working day of a week."""
        if start is None:
            week = calendars[0].week
            first = next((day for day in range(7) if week[day] and not week[day - 1]), 0)
            return cls(calendars, round(clock(calendars[0]).as_start(first * 1440)), False)
        # The project starts when the first of its calendars starts work.
        instant = min(clock(each).as_start(to_instant(start)) for each in _crewed(calendars))
        return cls(calendars, round(instant), True)

    def as_start(self, when: When) -> int:
        if isinstance(when, Span) and when.elapsed:
            return self._after_elapsed(when)
        return round(start_instant(self._plain(when), self.calendars[0], self.start))

    def as_finish(self, when: When) -> float:
        if isinstance(when, Span) and when.elapsed:
            instant = self._after_elapsed(when)
            return max(self.start, *(clock(each).as_finish(instant) for each in self.calendars))
        return finish_instant(self._plain(when), self.calendars, self.start)

    def _after_elapsed(self, span: Span) -> int:
        """Calendar days count from the beginning of the project's first day."""
        return self.start - self.start % DAY + round(span.minutes(ELAPSED))

    def _plain(self, when: When) -> float | date:
        """A date, or working days from the start."""
        if isinstance(when, Span):
            return when.minutes(self.calendars[0]) / self.calendars[0].day_minutes
        if isinstance(when, date) and not self.dated:
            raise BadValueError(_NEEDS_START)
        return when

    def constraints(self, values: Values, stated: Stated) -> list[Constraints | None]:
        fields: dict[int, dict[str, Any]] = defaultdict(dict)
        for row, name, when, column in stated.dates:
            try:
                instant = self.constraint(name, when)
            except BadValueError as error:
                values.diagnostics.problems.append(values.table.columns[column].fault(row, error))
            else:
                tighter = max if name.endswith("after") else min
                fields[row][name] = tighter(instant, fields[row].get(name, instant))
        for row, end in stated.forced.items():
            fields[row] |= (
                {"forced": "start", "manual": True} if end == "manual" else {"forced": end}
            )
        for row in stated.late:
            fields[row]["late"] = True
        found: list[Constraints | None] = [None] * len(values.table)
        for row, given in fields.items():
            found[row] = Constraints(**given)
        return found

    def constraint(self, name: str, when: When) -> int:
        if name.startswith("finish"):
            return round(self.as_finish(when))
        instant = self.as_start(when)
        if name == "start_by" and type(when) is date:
            return round(clock(self.calendars[0]).as_start(instant))
        return instant


def _crewed(calendars: Sequence[Calendar]) -> list[Calendar]:
    """The calendars that people work, the project's first."""
    return [calendars[0], *(each for each in calendars[1:] if each is not ELAPSED)]
