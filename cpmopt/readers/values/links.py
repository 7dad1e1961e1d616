"""Lists of predecessors or successors, such as `A; 3FS+2 days, Pour SS+50%`."""

import re
import sys
from collections.abc import Collection, Sequence
from functools import cache, cached_property
from itertools import islice
from typing import NamedTuple

from cpmopt.model.project import LINK_TYPES
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.values.cells import Broken, Number, Stamp
from cpmopt.readers.values.numbers import (
    AmbiguousError,
    BadValueError,
    is_nothing,
    parse_number,
    plain,
)
from cpmopt.readers.values.spans import Span, parse_span
from cpmopt.readers.values.words import fold, link_type_codes, words
from cpmopt.support.wording import nearest, quoted


class Percent(NamedTuple):
    amount: float
    elapsed: bool


class Reference(NamedTuple):
    """The row at a link's other end. A type or lag that was not written is None."""

    row: int
    type: str | None = None
    lag: Span | Percent | None = None


_TYPE = re.compile("(?=(FS|SS|FF|SF))", re.IGNORECASE)
_TYPE_FIRST = re.compile(r"\(?(FS|SS|FF|SF)\)?([-+][\d.]+[a-z]*)? ?(.+?)([-+][\d.]+ ?[a-z]*)?")
_PERCENT = re.compile(r"(.+?) ?(e?)%\??")
_QUOTED = re.compile(r'"((?:[^"]|"")+)" ?(FS|SS|FF|SF)?([^;"]*);? *')
_GANTT_PROJECT = re.compile(r"(.+)-(FS|SS|FF|SF)(?:[=>](P.+))?")
_LOCAL_TYPE = re.compile(r"(.+?) ?([^\W\d_]{2}) ?([-+].+)?")
_ALIAS = re.compile(r"(.+?) ?\((.+)\)|(\w{1,4}) ?[-.:)] (.+)")
_CONJUNCTION = re.compile(r" *[&/|+:、] *| (?:and|y|e|et|und|dan|ve|и) | +")
_SIMPLE = re.compile(r"(.*\S) ?(FS|SS|FF|SF)([+-]\d{1,4}d?)")
# Suggestions compare a word with every id, which a huge file cannot afford for every fault.
MOST_SUGGESTIONS = 2_000_000


def parse_lag(text: str, decimal: str | None, unit: str) -> Span | Percent:
    if percent := _PERCENT.fullmatch(plain(text)[:60]):
        amount = parse_number(percent[1], decimal)
        if abs(amount) > 10_000:
            raise BadValueError("is more than 10,000%. Check the lag.")
        return Percent(amount, bool(percent[2]))
    return parse_span(text, decimal, unit)


def parse_type(text: str) -> str:
    parts = re.findall("[a-z]+", text.lower().removeprefix("pr_"))
    initials = "".join(part[0] for part in parts if part in ("start", "finish"))
    kind = (initials or "".join(parts)).upper()
    if local := link_type_codes().get(text.upper()):
        return local.type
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
    """Finds the rows that a cell refers to. A whole id always wins over any split of it."""

    def __init__(
        self,
        ids: Sequence[str],
        names: Sequence[str],
        diagnostics: Diagnostics,
        unit: str = "day",
        *,
        suggests: bool = True,
    ) -> None:
        self.rows = dict(zip(ids, range(len(ids)), strict=True))
        self.rows.pop("", None)
        self.unit = unit
        self._ids, self._names, self._reading = ids, names, diagnostics
        self._lags: dict[str, Span] = {}
        self._told: set[str] = set()
        self._compared = 0 if suggests else MOST_SUGGESTIONS
        self.codes: Collection[str] = ()  # of the WBS, which a link may have used for an id

    def references(self, cell: str, decimal: str | None = None) -> list[Reference]:
        if cell in self.rows and not isinstance(cell, Stamp | Broken):
            return [Reference(self.rows[cell])]
        if isinstance(cell, Stamp | Broken):
            raise BadValueError(
                "is a date: the spreadsheet changed what was typed. "
                "Format the column as text, and type the list again."
            )
        if isinstance(cell, Number) and not cell.isdigit():
            return self._became_decimal(cell)
        if '"' in cell and (exact := self._quoted(cell, decimal)):
            return exact
        if cell[:1] + cell[-1:] in ("[]", "()", "{}") and self._find(cell) is None:
            cell = re.sub("['\"]", "", cell[1:-1])  # a list as a program prints it
        found, faults = [], []
        for part in re.split(r"[;；\r\n]", cell):
            try:
                found += self._list(part.strip(), decimal)
            except AmbiguousError:
                raise
            except BadValueError as error:
                faults.append(str(error) if part == cell else _within(part.strip(), error))
        if faults:
            raise BadValueError(" It also ".join(faults))
        return found

    def legible(self, cell: str) -> list[Reference]:
        """The parts of a faulty cell that can be read."""
        parts = re.split(r"[;,]", cell[:10_000]) if type(cell) is str else ()
        return list(filter(None, (self._one(part.strip(), ".") for part in parts)))

    def simple(self, text: str) -> tuple[int, str, Span] | None:
        """The row, type and lag of the commonest link with a lag, such as A7SS+2."""
        found = _SIMPLE.fullmatch(text)
        if not found or (row := self.rows.get(found[1])) is None:
            return None
        if found[3] not in self._lags:
            self._lags[found[3]] = parse_span(found[3], ".", self.unit)
        return row, sys.intern(found[2]), self._lags[found[3]]

    def row(self, text: str) -> int:
        """The row of one id, as in a table of links."""
        row = self._find(text)
        if row is None:
            raise BadValueError(self._unknown(text))
        return row

    def _became_decimal(self, cell: str) -> list[Reference]:
        """Under a decimal comma, a spreadsheet stores the list 6,7 as a number, and 6,70 too."""
        first, _, second = cell.partition(".")
        is_certain = first in self.rows and second in self.rows and f"{second}0" not in self.rows
        if is_certain and self._reading.hints.decimal == ",":
            return [Reference(self.rows[first]), Reference(self.rows[second])]
        advice = f", or give --decimal comma to read it as {first},{second}" if is_certain else ""
        raise BadValueError(
            "is a decimal number and no id: the spreadsheet may have changed a list. "
            f"Format the column as text and type the list again{advice}."
        )

    def _tell(self, kind: str, notice: str) -> None:
        """One example of each kind is enough."""
        if kind not in self._told:
            self._told.add(kind)
            self._reading.notice(notice)

    def _quoted(self, cell: str, decimal: str | None) -> list[Reference] | None:
        """Ids in double quotes, which may then hold any character: "A;1" SS+2; "B"."""
        if _QUOTED.sub("", cell):
            return None
        return [
            Reference(
                self.row(name.replace('""', '"')),
                kind or None,
                parse_lag(lag, decimal or ".", self.unit) if lag else None,
            )
            for name, kind, lag in _QUOTED.findall(cell)
        ]

    def _list(self, text: str, decimal: str | None) -> list[Reference]:
        """Commas separate links, but may also stand in an id or in a lag."""
        pieces, found, faults, at = re.split("[,，]", text), [], [], 0
        while at < len(pieces):
            for end in range(min(len(pieces), at + 4), at, -1):
                joined = ",".join(pieces[at:end]).strip()
                reference = self._one(joined, decimal)
                if reference and not self._is_two(reference, joined, pieces[end - 1], decimal):
                    found.append(reference)
                    break
            else:
                try:
                    found += self._loose(joined, decimal)
                except BadValueError as error:
                    faults.append(str(error) if len(pieces) == 1 else _within(joined, error))
            at = end
        if faults:
            raise BadValueError(" It also ".join(faults))
        return found

    def _is_two(self, reference: Reference, joined: str, last: str, decimal: str | None) -> bool:
        """Whether 1FS+2,5 is a lag of 2 and a link from 5, rather than a lag of 2.5."""
        if reference.lag is None or "," not in joined.replace(self._ids[reference.row], "", 1):
            return False
        if self._one(last.strip(), decimal) is None:
            return last[:1] == " " or (last.isdigit() and decimal != ",")
        if decimal == "," and last[:1] != " ":
            raise BadValueError(
                "may be one lag with a decimal comma or two links. Give the lag a unit, as in "
                "+2,5d, or separate the links with a semicolon."
            )
        return True

    def _one(self, text: str, decimal: str | None) -> Reference | None:
        if text in self.rows:
            return Reference(self.rows[text])
        if len(text) > 1000:
            return None
        for find in (self.rows.get, self._find):
            if (row := find(text)) is not None:
                return Reference(row)
            for name, kind, lag in _splits(plain(text)):
                if (row := find(name)) is not None:
                    try:
                        span = parse_lag(lag, decimal or ".", self.unit) if lag else None
                    except BadValueError:
                        continue
                    return Reference(row, kind, span)
        return self._with_local_type(plain(text), decimal)

    def _with_local_type(self, text: str, decimal: str | None) -> Reference | None:
        """A link as MS Project writes it in another language, such as 3CC+2 días."""
        found = _LOCAL_TYPE.fullmatch(text)
        if not found or found[1] not in self.rows or found[2] not in link_type_codes():
            return None
        name, code, lag = found.groups()
        if not name[-1].isdigit() and not lag:  # ACC is more likely a slip than A with a type
            return None
        try:
            span = parse_lag(lag, decimal or ".", self.unit) if lag else None
        except BadValueError:
            return None
        kind, language = link_type_codes()[code]
        self._reading.notice(f"The link type {code} was read as {language} for {kind}.")
        return Reference(self.rows[name], kind, span)

    def _loose(self, text: str, decimal: str | None) -> list[Reference]:
        """What is left: no link at all, ids apart by other signs, or ids run together."""
        if is_nothing(text):
            return []
        if is_no_link(text):
            if fold(text) not in words("nothing"):
                self._reading.notice(f"{quoted(text)} is no id, and was read as no link.")
            return []
        parts = _CONJUNCTION.split(plain(text))
        if len(parts) == 1 and not any(map(str.isdigit, text)):
            parts = re.split("[-.]" if text.count("-") > 1 else r"\.", parts[0])
        found = [self._one(part, decimal) for part in parts]
        if len(parts) > 1 and all(found) and not re.search(r"\+ ?\d", text):
            return [reference for reference in found if reference]
        ends = [self.rows.get(part) for part in text.split("-")]
        if len(ends) == 2 and ends[0] is not None and ends[1] is not None:
            if ends[1] != ends[0] + 1:
                raise BadValueError("may be two links or a run of them. List each one, apart by ;.")
            return [Reference(ends[0]), Reference(ends[1])]
        if rows := self._run_together(text):
            self._tell("together", f"Ids that run together, as in {quoted(text)}, were read apart.")
            return [Reference(row) for row in rows]
        for name, _, lag in _splits(plain(text)[:1000]):
            if lag and self._find(name) is not None:
                try:
                    parse_lag(lag, decimal or ".", self.unit)
                except BadValueError as error:
                    raise BadValueError(f"has a lag that {error}") from None
        raise BadValueError(self._unknown(text))

    def _run_together(self, text: str) -> list[int]:
        """Only ids that begin with a letter: 12 is more likely a slip than 1 and 2."""
        if len(text) > 40:
            return []
        readings: list[list[list[int]]] = [[[]], *([] for _ in text)]
        for end in range(1, len(text) + 1):
            for begin in range(end):
                row = self.rows.get(text[begin:end])
                if row is not None and text[begin].isalpha():
                    longer = ([*way, row] for way in readings[begin] if row not in way)
                    readings[end] += islice(longer, 2)
        return readings[-1][0] if len(readings[-1]) == 1 else []

    @cached_property
    def _alike(self) -> list[dict[str, int | None]]:
        """Rows by id, by name, and by a part of an id such as "A. Dig". None where two rows fit."""
        parts = [
            (row, part)
            for row, text in enumerate(self._ids)
            if " " in text and (found := _ALIAS.fullmatch(text[:200]))
            for part in found.groups()
        ]
        tables: list[dict[str, int | None]] = []
        for texts in (enumerate(self._ids), enumerate(self._names), parts):
            table: dict[str, int | None] = {}
            for row, text in texts:
                if text:
                    table[_fold(text)] = None if _fold(text) in table else row
            tables.append(table)
        return tables

    def _find(self, text: str) -> int | None:
        if text in self.rows:
            return self.rows[text]
        key = _fold(text)
        by_id, by_name, by_part = self._alike
        if key not in by_id and is_nothing(text):
            return None
        if key not in by_id and key in by_name:
            return by_name[key]
        row = by_id[key] if key in by_id else by_part.get(key)
        if row is not None:
            example = f"{quoted(text)} to {quoted(self._ids[row])}"
            self._tell("alike", f"Ids were matched loosely, such as {example}.")
        return row

    def _unknown(self, text: str) -> str:
        self._compared += len(self._ids)
        name = next((name for name, kind, _ in _splits(text[:1000]) if kind), text)
        if name in self.codes:
            return "is a WBS code and no id. Give --column id=WBS, or write the id."
        hint = nearest(name, self._ids) if self._compared < MOST_SUGGESTIONS else ""
        return "is not the id of any activity." + (hint or " Correct it, or add the activity.")


def _within(part: str, error: BadValueError) -> str:
    return str(error) if str(error).startswith("has '") else f"has {quoted(part)}, which {error}"


def _fold(text: str) -> str:
    """A list of single ids that has passed through a numeric column has 2.0 for 2."""
    return re.sub(r"^(\d+)\.0$", r"\1", plain(text).casefold())


def _splits(text: str) -> list[tuple[str, str | None, str]]:
    """Each way to read the text as an id, a type and a lag; the longest id first."""
    splits: list[tuple[str, str | None, str]] = []
    if gantt_project := _GANTT_PROJECT.fullmatch(text):
        splits.append((gantt_project[1], gantt_project[2], gantt_project[3] or ""))
    for found in reversed(list(_TYPE.finditer(text))):
        name, lag = text[: found.start()].rstrip(" :(["), text[found.start() + 2 :].strip(" )]=")
        if name and (not lag or lag[0] in "+-0123456789"):
            splits.append((name, found[1].upper(), lag))
    if found_first := _TYPE_FIRST.fullmatch(text):
        splits.append((found_first[3], found_first[1], found_first[2] or found_first[4] or ""))
    # Without a type, A-1 may be a mistyped id, so a lead needs its unit.
    if untyped := re.fullmatch(r"(.+?) ?(\+ ?[\d.,]+ ?[a-z%]*|- ?[\d.,]+ ?[a-z%]+)", text):
        splits.append((untyped[1], None, untyped[2]))
    return splits
