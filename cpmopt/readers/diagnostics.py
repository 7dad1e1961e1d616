"""What the user said about a file, and what was found while reading it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from cpmopt.support.errors import InputError, refuse
from cpmopt.support.wording import Aside, counted, listed, quoted

# Up to this many rows with one kind of fault are each reported in full.
MOST_ALIKE = 5
_BEFORE_ANY_LINE = -1  # a DataFrame's header has this number
_BEYOND_ANY_LINE = 10**9


@dataclass(frozen=True)
class Hints:
    """Answers to what a file leaves open, as the user wrote them."""

    columns: Mapping[str, str] = field(default_factory=dict)  # field to header, or to #position
    sheet: str | None = None
    header_row: str | None = None  # "0" for none
    rows: str | None = None  # FIRST..LAST
    encoding: str | None = None
    date_order: str | None = None  # "dmy" or "mdy"
    decimal: str | None = None  # "." or ",", which may be given as "point" or "comma"
    project: str | None = None  # in a P6 file
    added: str | None = None  # the table of --with

    def __post_init__(self) -> None:
        mark = {"point": ".", "comma": ","}.get(self.decimal or "", self.decimal)
        object.__setattr__(self, "decimal", mark)

        if mark not in (None, ".", ","):
            raise InputError(f"--decimal {quoted(mark)} is not known. Give point or comma.")
        if self.date_order not in (None, "dmy", "mdy"):
            raise InputError(
                f"--date-order {quoted(self.date_order)} is not known. Give dmy or mdy."
            )
        if self.header_row is not None and not re.fullmatch("[0-9]{1,9}", self.header_row):
            raise InputError(
                f"--header-row {quoted(self.header_row)} is no row. "
                "Give its number, or 0 for a table without a header."
            )
        if not self.lines:
            raise InputError(
                f"--rows {quoted(self.rows)} is no run of rows. Write one such as 4..27."
            )

    @property
    def header_line(self) -> int | None:
        return None if self.header_row is None else int(self.header_row)

    @property
    def lines(self) -> range:
        """The lines that --rows allows. Either end may be left open."""
        text = ".." if self.rows is None else self.rows.replace(" ", "")
        found = re.fullmatch(r"([0-9]{0,9})(?:\.\.|-|:)([0-9]{0,9})", text)
        if not found:
            return range(0)
        first, last = found.groups()
        return range(int(first or _BEFORE_ANY_LINE), int(last or _BEYOND_ANY_LINE) + 1)

    def for_another_table(self) -> "Hints":
        """These hints, without those that speak of the main table alone."""
        return replace(self, columns={}, sheet=None, header_row=None, rows=None)


class RowFault(str):
    """A message about one row of a column. Those of one kind are reported together."""

    kind: tuple[str, str]
    line: int

    @classmethod
    def of(cls, message: str, column: str, complaint: str, line: int) -> "RowFault":
        fault = cls(message)
        # The kind is what is left without the values and the advice, which may name values too.
        without_values = re.sub(r"'[^']*'|[\d.,]*\d", "", complaint)
        first_sentence = without_values.partition(". ")[0]
        fault.kind = column, first_sentence.rpartition("which ")[2]
        fault.line = line
        return fault


@dataclass
class Diagnostics:
    """Collects faults, so that all are reported at once."""

    hints: Hints = field(default_factory=Hints)
    problems: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    doubts: list[RowFault] = field(default_factory=list)  # the problems that an option settles

    def notice(self, text: str) -> None:
        """Tell the user, once, something that is no fault."""
        self.caveat(Aside(text))

    def caveat(self, text: str) -> None:
        """Give a notice that changes what a figure means, and so stands in documents too."""
        if text not in self.notices:
            self.notices.append(text)

    def stop_at_problems(self) -> None:
        """Raise an InputError with all the problems so far, if there are any."""
        refuse(self.all_problems())

    def all_problems(self) -> tuple[str, ...]:
        """The problems so far, as they are reported."""
        return tuple(_condensed(self.problems))

    def of_another_table(self) -> "Diagnostics":
        """Diagnostics for a second table, which add to these faults and notices."""
        return Diagnostics(self.hints.for_another_table(), self.problems, self.notices)

    def trial(self) -> "Diagnostics":
        """Diagnostics with the same hints, whose faults and notices are thrown away."""
        return Diagnostics(self.hints)


def _condensed(problems: Sequence[str]) -> Iterator[str]:
    """The problems, with one message for a fault that many rows have."""
    problems = list(dict.fromkeys(problems))
    alike = defaultdict(list)
    for problem in problems:
        if isinstance(problem, RowFault):
            alike[problem.kind].append(problem)

    for problem in problems:
        group = alike[problem.kind] if isinstance(problem, RowFault) else []
        if len(group) <= MOST_ALIKE:
            yield str(problem)
        elif problem is group[0]:
            lines = [fault.line for fault in group[1:]]
            more = counted(len(lines), "more row")
            yield f"{problem} The same holds for {more}: {listed(lines)}."
