"""Instants as users read them: working days from the start, and dates."""

from collections.abc import Mapping
from datetime import date, datetime

from cpmopt.cpm.clock import offset
from cpmopt.model.calendar import FIRST_YEAR, LAST_YEAR, to_datetime, to_instant
from cpmopt.model.project import Project
from cpmopt.model.time import Days, Instant
from cpmopt.results.base import Columns
from cpmopt.results.schedule import Times
from cpmopt.support.errors import InputError
from cpmopt.support.memo import Memo
from cpmopt.support.numbers import tidy

_FIRST_INSTANT = to_instant(date(FIRST_YEAR, 1, 1))
_LAST_INSTANT = to_instant(date(LAST_YEAR + 1, 1, 1))


class Stamps:
    """`offset[instant]` is in working days, and `date[instant]` is None without a start date."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self.offset = Memo(self._offset)
        self.date = Memo(self._date)

    def columns(self, times: Mapping[str, Times]) -> Columns:
        """An offset and a date column for each start and finish, named with the given prefixes."""
        ends = {
            prefix + end: instants
            for prefix, each in times.items()
            for end, instants in (("start", each.start), ("finish", each.finish))
        }
        # Planned dates are often the early dates themselves, and are then converted once.
        distinct = {id(instants): instants for instants in ends.values()}
        offsets = {key: self.offset.of(instants) for key, instants in distinct.items()}
        dates = {key: self._dates(instants) for key, instants in distinct.items()}

        return {
            **{name: offsets[id(instants)] for name, instants in ends.items()},
            **{f"{name}_date": dates[id(instants)] for name, instants in ends.items()},
        }

    def _dates(self, instants: list[Instant]) -> list[datetime | None]:
        return self.date.of(instants) if self._project.dated else [None] * len(instants)

    def _offset(self, instant: Instant) -> Days:
        return tidy(offset(self._project.calendar, self._project.start, instant))

    def _date(self, instant: Instant) -> datetime | None:
        if not self._project.dated:
            return None
        if not _FIRST_INSTANT <= instant < _LAST_INSTANT:
            raise InputError(
                f"{self._project.name}: the schedule reaches day {self.offset[instant]:,.0f}, "
                f"outside the years {FIRST_YEAR} to {LAST_YEAR}. Check the durations and lags, "
                "or leave out the start date to work in day numbers."
            )
        return to_datetime(instant)
