"""Lists of predecessors or successors, such as `A; 3FS+2 days, Pour SS+50%`."""

import re
import sys
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from cpmopt.model.project import LINK_TYPES
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.values.cells import Broken, Number, Stamp
from cpmopt.readers.values.ids import IdIndex
from cpmopt.readers.values.link_forms import Split, local_split, quoted_splits, splits
from cpmopt.readers.values.numbers import BadValueError, is_nothing, parse_number, plain
from cpmopt.readers.values.spans import Span, parse_span
from cpmopt.readers.values.words import fold, link_type_codes, words
from cpmopt.support.wording import quoted

_MOST_PERCENT = 10_000
_LONGEST_LINK = 1000  # characters
_MOST_PIECES = 4  # into which commas may cut one link

_PERCENT = re.compile(r"(.+?) ?(e?)%\??")
_CONJUNCTION = re.compile(r" *[&/|+:、] *| (?:and|y|e|et|und|dan|ve|и) | +")
_SIMPLE = re.compile(r"(.*\S) ?(FS|SS|FF|SF)([+-]\d{1,4}d?)")


class Percent(NamedTuple):
    """A lag as a share of the predecessor's duration."""

    amount: float
    elapsed: bool


class Reference(NamedTuple):
    """The row at a link's other end. A type or lag that was not written is None."""

    row: int
    type: str | None = None
    lag: Span | Percent | None = None


class _PartsError(BadValueError):
    """Faults in a list, each of which names the part that it is about."""


def parse_lag(text: str, decimal: str | None, unit: str) -> Span | Percent:
    """A length of time, with a bare number in `unit`, or a percentage."""
    found = _PERCENT.fullmatch(plain(text)[:60])
    if not found:
        return parse_span(text, decimal, unit)
    number, elapsed = found.groups()
    amount = parse_number(number, decimal)
    if abs(amount) > _MOST_PERCENT:
        raise BadValueError(f"is more than {_MOST_PERCENT:,}%. Check the lag.")
    return Percent(amount, bool(elapsed))


def parse_type(text: str) -> str:
    """FS, SS, FF or SF, also from "Finish to start", P6's PR_FS or another language's code."""
    if local := link_type_codes().get(text.upper()):
        return local.type

    parts = re.findall("[a-z]+", text.lower().removeprefix("pr_"))
    initials = "".join(part[0] for part in parts if part in ("start", "finish"))
    kind = (initials or "".join(parts)).upper()
    if kind not in LINK_TYPES:
        raise BadValueError("is not a link type. Write FS, SS, FF or SF.")
    return kind


def is_no_link(text: str) -> bool:
    """Whether a text that is no id stands for no link: a dash, 0, or the project's start or end."""
    if is_nothing(text) or text in ("0", "-1", "0.0"):
        return True
    return len(text) < 20 and fold(plain(text)).rstrip(".") in _words_for_no_link()


@cache
def _words_for_no_link() -> frozenset[str]:
    return words("nothing") | words("ends")


class Resolver:
    """Parts a cell into links to rows. A whole id always wins over any split of it.

    A lag without a unit is in `unit`. `wbs_codes` are those that a link may have used for an id.
    """

    def __init__(
        self,
        ids: Sequence[str],
        names: Sequence[str],
        diagnostics: Diagnostics,
        unit: str = "day",
        *,
        suggests: bool = True,
        wbs_codes: Collection[str] = (),
    ) -> None:
        self._index = IdIndex(ids, names, diagnostics, suggests=suggests, wbs_codes=wbs_codes)
        self.rows = self._index.rows
        self.unit = unit
        self._diagnostics = diagnostics
        self._simple_lags: dict[str, Span] = {}

    def references(self, cell: str, decimal: str | None = None) -> list[Reference]:
        """Every link of a cell. One error names all its faults."""
        if isinstance(cell, Stamp | Broken):
            raise BadValueError(
                "is a date: the spreadsheet changed what was typed. "
                "Format the column as text, and type the list again."
            )
        if cell in self.rows:
            return [Reference(self.rows[cell])]
        if isinstance(cell, Number) and not cell.isdigit():
            return self._became_decimal(cell)
        if exact := quoted_splits(cell):
            return [self._reference(self.row(split.id), split, decimal) for split in exact]

        is_bracketed = cell[:1] + cell[-1:] in ("[]", "()", "{}")
        if is_bracketed and self._index.find(cell) is None:
            cell = re.sub("['\"]", "", cell[1:-1])  # a list as a program prints it
        return self._semicolon_list(cell, decimal)

    def legible(self, cell: str) -> list[Reference]:
        """The parts of a faulty cell that can be read."""
        if type(cell) is not str:
            return []
        parts = re.split(r"[;,]", cell[:10_000])
        return list(filter(None, (self._one(part.strip(), ".") for part in parts)))

    def simple(self, text: str) -> tuple[int, str, Span] | None:
        """The row, type and lag of the commonest link with a lag, such as A7SS+2.

        A large file has tens of thousands, so this gives a bare tuple and parses each lag once.
        """
        found = _SIMPLE.fullmatch(text)
        if not found:
            return None
        name, kind, lag = found.groups()
        row = self.rows.get(name)
        if row is None:
            return None
        if lag not in self._simple_lags:
            self._simple_lags[lag] = parse_span(lag, ".", self.unit)
        return row, sys.intern(kind), self._simple_lags[lag]

    def row(self, text: str) -> int:
        """The row of one id, as in a table of links."""
        row = self._index.find(text)
        if row is None:
            raise self._unknown(text)
        return row

    # Lists

    def _became_decimal(self, cell: str) -> list[Reference]:
        """Read the list 6,7 that a spreadsheet stored as a number, unless it may have been 6,70."""
        first, _, second = cell.partition(".")
        is_certain = first in self.rows and second in self.rows and f"{second}0" not in self.rows
        if is_certain and self._diagnostics.hints.decimal == ",":
            return [Reference(self.rows[first]), Reference(self.rows[second])]
        advice = f", or give --decimal comma to read it as {first},{second}" if is_certain else ""
        raise BadValueError(
            "is a decimal number and no id: the spreadsheet may have changed a list. "
            f"Format the column as text and type the list again{advice}."
        )

    def _semicolon_list(self, cell: str, decimal: str | None) -> list[Reference]:
        found: list[Reference] = []
        faults = []
        for part in re.split(r"[;；\r\n]", cell):
            try:
                found += self._comma_list(part.strip(), decimal)
            except _PartsError as error:
                faults.append(str(error))
            except BadValueError as error:
                faults.append(str(error) if part == cell else _about(part.strip(), error))
        if faults:
            raise BadValueError(" It also ".join(faults))
        return found

    def _comma_list(self, text: str, decimal: str | None) -> list[Reference]:
        """The links between commas, which may also stand in an id or in a lag."""
        pieces = re.split("[,，]", text)
        found: list[Reference] = []
        faults = []
        at = 0
        while at < len(pieces):
            reference, taken = self._longest(pieces[at : at + _MOST_PIECES], decimal)
            piece = pieces[at].strip()
            at += taken
            if reference:
                found.append(reference)
                continue
            try:
                found += self._loose_list(piece, decimal)
            except BadValueError as error:
                if len(pieces) == 1:
                    raise
                faults.append(_about(piece, error))

        if faults:
            raise _PartsError(" It also ".join(faults))
        return found

    def _longest(self, pieces: Sequence[str], decimal: str | None) -> tuple[Reference | None, int]:
        """The link that the most leading pieces make, and their count; else None and 1."""
        for count in range(len(pieces), 0, -1):
            joined = ",".join(pieces[:count]).strip()
            reference = self._one(joined, decimal)
            if reference and not self._is_two(reference, joined, pieces[count - 1], decimal):
                return reference, count
        return None, 1

    def _is_two(self, reference: Reference, joined: str, last: str, decimal: str | None) -> bool:
        """Whether 1FS+2,5 is a lag of 2 and a link from 5, rather than a lag of 2.5."""
        beside_id = joined.replace(self._index.ids[reference.row], "", 1)
        if reference.lag is None or "," not in beside_id:
            return False

        is_spaced = last.startswith(" ")
        if self._one(last.strip(), decimal) is None:
            return is_spaced or (last.isdigit() and decimal != ",")
        if decimal == "," and not is_spaced:
            raise BadValueError(
                "may be one lag with a decimal comma or two links. Give the lag a unit, as in "
                "+2,5d, or separate the links with a semicolon."
            )
        return True

    def _loose_list(self, text: str, decimal: str | None) -> list[Reference]:
        """What is left: no link at all, ids apart by other signs, or ids run together."""
        if is_nothing(text):
            return []
        if is_no_link(text):
            if fold(text) not in words("nothing"):
                self._diagnostics.notice(f"{quoted(text)} is no id, and was read as no link.")
            return []

        if found := self._conjoined(text, decimal):
            return found
        if rows := self._neighbours(text) or self._index.run_together(text):
            return [Reference(row) for row in rows]
        self._refuse_faulty_lag(text, decimal)
        raise self._unknown(text)

    def _conjoined(self, text: str, decimal: str | None) -> list[Reference]:
        """The links of "A and B", A/B or A.B, if every part is one."""
        parts = _CONJUNCTION.split(plain(text))
        if len(parts) == 1 and not any(map(str.isdigit, text)):
            separator = "[-.]" if text.count("-") > 1 else r"\."
            parts = re.split(separator, parts[0])

        found = [self._one(part, decimal) for part in parts]
        may_have_lag = re.search(r"\+ ?\d", text)
        if len(parts) == 1 or not all(found) or may_have_lag:
            return []
        return list(filter(None, found))

    def _neighbours(self, text: str) -> list[int]:
        """The rows of 3-4, which mean the same as a list and as a run."""
        ends = text.split("-")
        if len(ends) != 2 or not all(end in self.rows for end in ends):
            return []
        first, last = (self.rows[end] for end in ends)
        if last != first + 1:
            raise BadValueError("may be two links or a run of them. List each one, apart by ;.")
        return [first, last]

    # One link

    def _one(self, text: str, decimal: str | None) -> Reference | None:
        """The text as a single link. Any reading with an exact id wins over a loose one."""
        if text in self.rows:
            return Reference(self.rows[text])
        if len(text) > _LONGEST_LINK:
            return None

        for find in (self.rows.get, self._index.find):
            if (row := find(text)) is not None:
                return Reference(row)
            for split in splits(plain(text)):
                if (row := find(split.id)) is not None:
                    with suppress(BadValueError):
                        return self._reference(row, split, decimal)
        return self._with_local_type(plain(text), decimal)

    def _with_local_type(self, text: str, decimal: str | None) -> Reference | None:
        split = local_split(text)
        if split is None or split.id not in self.rows:
            return None
        try:
            reference = self._reference(self.rows[split.id], split, decimal)
        except BadValueError:
            return None
        kind, language = link_type_codes()[split.type]
        self._diagnostics.notice(f"The link type {split.type} was read as {language} for {kind}.")
        return reference._replace(type=kind)

    def _reference(self, row: int, split: Split, decimal: str | None) -> Reference:
        lag = parse_lag(split.lag, decimal or ".", self.unit) if split.lag else None
        return Reference(row, split.type or None, lag)

    # Faults

    def _refuse_faulty_lag(self, text: str, decimal: str | None) -> None:
        """Blame the lag, where the id before it is known."""
        for split in splits(plain(text)[:_LONGEST_LINK]):
            if split.lag and self._index.find(split.id) is not None:
                try:
                    parse_lag(split.lag, decimal or ".", self.unit)
                except BadValueError as error:
                    raise BadValueError(f"has a lag that {error}") from None

    def _unknown(self, text: str) -> BadValueError:
        typed = (split.id for split in splits(text[:_LONGEST_LINK]) if split.type)
        return self._index.unknown(next(typed, text))


def _about(part: str, error: BadValueError) -> str:
    return f"has {quoted(part)}, which {error}"
