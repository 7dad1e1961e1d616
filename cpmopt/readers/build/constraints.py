"""Date constraints, from columns of their own or from a type and a date."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from datetime import date
from typing import Any, NamedTuple

from cpmopt.cpm.clock import Clock, clock
from cpmopt.model.calendar import DAY, ELAPSED, Calendar, to_instant
from cpmopt.model.project import Constraints
from cpmopt.readers.build.timeline import Timeline
from cpmopt.readers.tables.values import Value, Values
from cpmopt.readers.tables.vocabulary import EXPECTED_FINISH, LEVELLING_DELAY
from cpmopt.readers.values.codes import P6_CONSTRAINTS
from cpmopt.readers.values.dates import When
from cpmopt.readers.values.numbers import BadValueError, parse_flag
from cpmopt.support.wording import listed

DATE_FIELDS = ("start_after", "finish_after", "start_by", "finish_by")
_OPPOSITE = {
    "start_after": "start_by",
    "start_by": "start_after",
    "finish_after": "finish_by",
    "finish_by": "finish_after",
}
# Each type's dates, and the end whose date overrides the links. The names are P6's and Project's.
TYPES: dict[str, tuple[tuple[str, ...], str | None]] = {
    "as soon as possible": ((), None),
    "as late as possible": ((), None),
    "start on or after": (("start_after",), None),
    "finish on or after": (("finish_after",), None),
    "start on or before": (("start_by",), None),
    "finish on or before": (("finish_by",), None),
    "start on": (("start_after", "start_by"), None),
    "finish on": (("finish_after", "finish_by"), None),
    "mandatory start": (("start_after", "start_by"), "start"),
    "mandatory finish": (("finish_after", "finish_by"), "finish"),
    "start no earlier than": (("start_after",), None),
    "finish no earlier than": (("finish_after",), None),
    "start no later than": (("start_by",), "start"),
    "finish no later than": (("finish_by",), "finish"),
    "manual": (("start_after", "start_by"), "manual"),
    "must start on": (("start_after", "start_by"), "start"),
    "must finish on": (("finish_after", "finish_by"), "finish"),
}
_INITIALS = {
    "".join(word[0] for word in name.split()): name for name in TYPES if len(name.split()) > 2
}
_INITIALS |= {"start after": "start on or after", "finish by": "finish on or before"}


class StatedDate(NamedTuple):
    """One date of a row's constraints."""

    row: int
    field: str  # one of DATE_FIELDS
    when: When
    column: str  # that gave it


class Stated:
    """A table's constraints as written. They may set the start, so they are read before it."""

    def __init__(self, values: Values) -> None:
        self._values = values
        self.dates: list[StatedDate] = []
        self._forced: dict[int, str] = {}  # by row: "start", "finish" or "manual"
        self._late: set[int] = set()

        self._add_own_columns()
        self._add_typed("constraint", "constraint_date")
        self._add_typed("constraint_2", "constraint_date_2")

    def _add_own_columns(self) -> None:
        values = self._values
        for name in DATE_FIELDS:
            if name in values.table:
                whens = _given(values.whens(name))
                self.dates += (StatedDate(row, name, when, name) for row, when in whens)
        if "mandatory" in values.table:
            self._forced.update(_given(values.parse("mandatory", _end)))
        if "as_late_as_possible" in values.table:
            flags = _given(values.parse("as_late_as_possible", parse_flag))
            self._late.update(row for row, is_late in flags if is_late)

    def _add_typed(self, types: str, dates: str) -> None:
        """Add the constraints of a column of types, and of the column of their dates."""
        values, table = self._values, self._values.table
        if types not in table:
            if any(table.cells(dates)):
                values.diagnostics.problems.append(
                    f"{table.grid.label}: a constraint date needs its type. Add a column "
                    "'constraint', or head the dates start_after or finish_by."
                )
            return

        whens = values.whens(dates)
        for row, kind in _given(values.parse(types, _type)):
            names, forced = TYPES[kind]
            if kind == "as late as possible":
                self._late.add(row)
            if forced:
                self._forced[row] = forced

            if (when := whens[row]) is not None:
                self.dates += (StatedDate(row, name, when, dates) for name in names)
            elif names:
                fault = f"has no date. Give one in the column {dates}."
                values.diagnostics.problems.append(table.columns[types].fault(row, fault))

    @property
    def forced_rows(self) -> Set[int]:
        """The rows whose dates override their links."""
        return self._forced.keys()

    @property
    def manual_rows(self) -> Set[int]:
        return {row for row, end in self._forced.items() if end == "manual"}

    def constraints(
        self, timeline: Timeline, calendars: Sequence[Calendar], milestones: Set[int]
    ) -> list[Constraints | None]:
        """Each row's constraints, with its dates as instants on the row's own calendar."""
        fields = self._instants(timeline, calendars, milestones)
        for row, end in self._forced.items():
            if end == "manual":
                fields[row].update(forced="start", manual=True)
            else:
                fields[row].update(forced=end)
        for row in self._late:
            fields[row].update(late=True)
        for row, delay in self._delays():
            fields[row].update(delay=delay)
        for row, when in self._expected_finishes():
            fields[row].update(expected_finish=round(timeline.as_finish(when)))

        found: list[Constraints | None] = [None] * len(self._values.table)
        for row, given in fields.items():
            found[row] = Constraints(**given)
        return found

    def _delays(self) -> Iterator[tuple[int, int]]:
        """The elapsed minutes by which rows are delayed. A mandatory date allows none."""
        if LEVELLING_DELAY not in self._values.table:
            return
        for row, span in _given(self._values.spans(LEVELLING_DELAY, "eday")):
            if row not in self._forced:
                yield row, round(span.minutes(ELAPSED))

    def _expected_finishes(self) -> Iterator[tuple[int, When]]:
        if EXPECTED_FINISH in self._values.table:
            yield from _given(self._values.whens(EXPECTED_FINISH))

    def _instants(
        self, timeline: Timeline, calendars: Sequence[Calendar], milestones: Set[int]
    ) -> defaultdict[int, dict[str, Any]]:
        """The instants by row and field. Of two for one field, the tighter holds."""
        table, diagnostics = self._values.table, self._values.diagnostics
        fields: defaultdict[int, dict[str, Any]] = defaultdict(dict)
        stated = {(each.row, each.field, each.when) for each in self.dates}
        for row, name, when, column in self.dates:
            try:
                instant = _instant(name, when, timeline)
                if type(when) is date:
                    is_exact = (row, _OPPOSITE[name], when) in stated
                    day = _Day(
                        number=to_instant(when) // DAY,
                        own=clock(calendars[row]),
                        may_move=not is_exact and row not in milestones,
                        is_firm=is_exact or row in self._forced,
                    )
                    instant = day.instant(name, instant)
            except BadValueError as error:
                diagnostics.problems.append(table.columns[column].fault(row, error))
            else:
                tighter = max if name.endswith("after") else min
                fields[row][name] = tighter(instant, fields[row].get(name, instant))
        return fields


def _instant(field: str, when: When, timeline: Timeline) -> int:
    if field.startswith("finish"):
        return round(timeline.as_finish(when))
    return timeline.as_start(when)


class _Day(NamedTuple):
    """A bare date on an activity's own calendar."""

    number: int
    own: Clock
    may_move: bool  # whether a day off gives way to the nearest day that keeps the date
    is_firm: bool  # whether the activity is put on it, and not only kept to one side

    def instant(self, field: str, general: int) -> int:
        """What it means for a field, where `general` is its meaning for the whole project."""
        own, number = self.own, self.number
        if field == "start_after":
            return own.dawn(number)

        if field == "start_by":  # by the time that its work begins
            while self.may_move and not self._is_worked(number):
                number -= 1
            return round(own.as_start(own.dawn(number)))

        while field == "finish_after" and self.may_move and not self._is_worked(number):
            number += 1
        day_ends = own.dawn(number + 1)
        is_at_own_end = field == "finish_after" or self.is_firm
        if is_at_own_end and self._is_worked(number):
            return round(own.as_finish(day_ends))
        return min(general, day_ends)  # a link may hold the finish after the activity's own hours

    def _is_worked(self, number: int) -> bool:
        own = self.own
        return own.position(own.dawn(number + 1)) > own.position(own.dawn(number))


def _given(cells: list[Value | None]) -> Iterator[tuple[int, Value]]:
    """Each value that is not blank, after its row."""
    return ((row, each) for row, each in enumerate(cells) if each is not None)


def _type(cell: str) -> str:
    """A type of constraint, from its name, its initials or P6's code."""
    words = P6_CONSTRAINTS.get(cell.upper()) or re.sub(r"[\W_]+", " ", cell).strip().lower()
    if (kind := _INITIALS.get(words, words)) not in TYPES:
        raise BadValueError(f"is not a type of constraint. Write one of: {listed([*TYPES], 20)}.")
    return kind


def _end(cell: str) -> str:
    if cell.lower() not in ("start", "finish", "manual"):
        raise BadValueError("is none of start, finish and manual. Write one of them.")
    return cell.lower()
