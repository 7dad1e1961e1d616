"""Date constraints, from columns of their own or from a type and a date."""

import re
from collections.abc import Iterator

from cpmopt.model.project import Constraints
from cpmopt.readers.tables.values import Value, Values
from cpmopt.readers.values.codes import P6_CONSTRAINTS
from cpmopt.readers.values.dates import When
from cpmopt.readers.values.numbers import BadValueError, parse_flag
from cpmopt.support.wording import listed

DATE_FIELDS = Constraints._fields[:4]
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


class Stated:
    """A table's constraints as written: by row, a field, its date and the column that gave it."""

    def __init__(self, values: Values) -> None:
        table = values.table
        self.dates: list[tuple[int, str, When, str]] = [
            (row, name, when, name)
            for name in DATE_FIELDS
            if name in table
            for row, when in enumerate(values.whens(name))
            if when is not None
        ]
        self.forced = dict(_given(values.parse("mandatory", _end))) if "mandatory" in table else {}
        self.late = {
            row for row, late in _given(values.parse("as_late_as_possible", parse_flag)) if late
        }
        for suffix in ("", "_2"):
            if f"constraint{suffix}" in table:
                self._add_typed(values, f"constraint{suffix}", f"constraint_date{suffix}")
            elif any(table.cells(f"constraint_date{suffix}")):
                values.diagnostics.problems.append(
                    f"{table.grid.label}: a constraint date needs its type. Add a column "
                    "'constraint', or head the dates start_after or finish_by."
                )

    def _add_typed(self, values: Values, types: str, dates: str) -> None:
        whens = values.whens(dates)
        for row, kind in _given(values.parse(types, _type)):
            (names, forced), when = TYPES[kind], whens[row]
            if kind == "as late as possible":
                self.late.add(row)
            if forced:
                self.forced[row] = forced
            if when is not None:
                self.dates += [(row, name, when, dates) for name in names]
            elif names:
                fault = f"has no date. Give one in the column {dates}."
                values.diagnostics.problems.append(values.table.columns[types].fault(row, fault))


def _given(cells: list[Value | None]) -> Iterator[tuple[int, Value]]:
    return ((row, each) for row, each in enumerate(cells) if each is not None)


def _type(cell: str) -> str:
    words = P6_CONSTRAINTS.get(cell.upper()) or re.sub(r"[\W_]+", " ", cell).strip().lower()
    if (kind := _INITIALS.get(words, words)) not in TYPES:
        raise BadValueError(f"is not a type of constraint. Write one of: {listed([*TYPES], 20)}.")
    return kind


def _end(cell: str) -> str:
    if cell.lower() not in ("start", "finish", "manual"):
        raise BadValueError("is none of start, finish and manual. Write one of them.")
    return cell.lower()
