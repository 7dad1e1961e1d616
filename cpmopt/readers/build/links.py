"""A project's links: from lists in the activity table, from arrows, and from a table of links."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from operator import itemgetter
from typing import Any

from cpmopt.model.calendar import ELAPSED, Calendar
from cpmopt.model.project import Lag, Link
from cpmopt.readers.build.calendars import Calendars
from cpmopt.readers.limits import MOST_LINKS
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.cells import Stamp
from cpmopt.readers.values.links import Percent, Reference, Resolver, parse_lag, parse_type
from cpmopt.readers.values.numbers import BadValueError, decimal_marks
from cpmopt.readers.values.spans import Span
from cpmopt.support.errors import InputError
from cpmopt.support.memo import Memo

LAG_CALENDARS = ("predecessor", "successor", "project")


class LinkMaker:
    """Makes links between rows, and puts each lag on its calendar."""

    def __init__(self, calendars: Calendars, of_rows: Sequence[Calendar], rule: str) -> None:
        self.calendars, self._of_rows, self._rule = calendars, of_rows, rule
        self._lags = Memo(_measured)

    def link(
        self,
        before: int,
        after: int,
        kind: str | None,
        lag: Span | Percent | None,
        rule: str | None = None,
    ) -> Link:
        if lag is None:
            return Link(before, after, kind or "FS")
        calendar = ELAPSED if lag.elapsed else self._calendar(before, after, rule or self._rule)
        return Link(before, after, kind or "FS", self._lags[lag, calendar])

    def rule(self, text: str) -> str:
        """Check the name of a lag's calendar."""
        if text.lower() in LAG_CALENDARS:
            return text.lower()
        self.calendars.get(text)
        return text

    def _calendar(self, before: int, after: int, rule: str) -> Calendar:
        if rule not in ("predecessor", "successor"):
            return self.calendars.get(rule)
        calendar = self._of_rows[before if rule == "predecessor" else after]
        # Two days behind a cure that is given in elapsed days still means working days.
        return self.calendars.project if calendar is ELAPSED else calendar


def _measured(written: tuple[Span | Percent, Calendar]) -> Lag | None:
    lag, calendar = written
    percent = lag.amount if isinstance(lag, Percent) else 0
    minutes = round(lag.minutes(calendar)) if isinstance(lag, Span) else 0
    return Lag(minutes, calendar, percent) if minutes or percent else None


def listed_links(values: Values, name: str, resolver: Resolver, maker: LinkMaker) -> list[Link]:
    """The links of the predecessors or the successors column."""
    table, diagnostics = values.table, values.diagnostics
    if name not in table:
        return []
    column = table.columns[name]
    everything = ";".join(column.cells)
    if everything.count(";") + everything.count(",") > MOST_LINKS + len(table):
        raise too_many_links(table.grid.label)
    decimal = diagnostics.hints.decimal or (
        "," if decimal_marks(set(table.cells("duration"))) == {","} else None
    )
    beside = "link_type" in table or "lag" in table
    beside = beside and (name == "predecessors" or "predecessors" not in table)
    links: list[Link] = []
    rows: Iterable[int] = range(len(table))
    if name == "predecessors" and column.grid.delimiter and not beside:
        links, rows = _clean_links(column.cells, resolver, maker)
    for row in (row for row in rows if column.cells[row]):
        try:
            references = resolver.references(column.cells[row], decimal)
        except BadValueError as error:
            diagnostics.problems.append(column.fault(row, error))
            references = resolver.legible(column.cells[row])  # they may still form a loop
        if beside:
            references = _completed(references, values, row, resolver.unit, decimal)
        for other, kind, lag in references:
            ends = (row, other) if name == "successors" else (other, row)
            links.append(maker.link(*ends, kind, lag))
    return sorted(links, key=itemgetter(1)) if rows else links


def _clean_links(
    cells: Sequence[str], resolver: Resolver, maker: LinkMaker
) -> tuple[list[Link], list[int]]:
    """The quick way through cells such as A;B SS+2. Returns their links, and the other rows."""
    if ";" in "".join(resolver.rows):
        return [], list(range(len(cells)))
    texts = ";".join(cells).split(";")
    counts = [count + 1 for count in map(str.count, cells, repeat(";"))]
    afters = list(chain.from_iterable(map(repeat, range(len(cells)), counts)))
    befores = list(map(resolver.rows.get, texts))
    fields = zip(befores, afters, repeat("FS"), repeat(None))
    links: list[Any] = list(map(tuple.__new__, repeat(Link), fields))
    others: set[int] = set()
    for at in [at for at, before in enumerate(befores) if before is None]:
        if simple := resolver.simple(texts[at]):
            links[at] = maker.link(simple[0], afters[at], simple[1], simple[2])
        else:
            links[at] = None
            others.update([afters[at]] if texts[at] else ())
    kept = filter(None, links)
    return [k for k in kept if k.after not in others] if others else list(kept), sorted(others)


def _completed(
    references: list[Reference], values: Values, row: int, unit: str, decimal: str | None
) -> list[Reference]:
    """Apply the type and the lag that stand in columns of their own."""
    for name, attribute in (("link_type", "type"), ("lag", "lag")):
        cell = values.table.cells(name)[row] if name in values.table else ""
        if not cell.strip("-") or not references:
            continue
        column = values.table.columns[name]
        apart = len(references) > 1 and (";" in cell or decimal != ",")
        parts = re.split(" *; *" if ";" in cell else " *, *", cell) if apart else [cell]
        try:
            if len(parts) not in (1, len(references)):
                raise BadValueError(f"does not match {len(references)} links. Give one for each.")
            for at, reference in enumerate(references):
                part = parts[at % len(parts)]
                if getattr(reference, attribute) is not None:
                    raise BadValueError(f"gives the link a second {attribute}. Remove one.")
                if name == "lag":
                    lag = parse_lag(part, decimal or ".", column.unit or unit)
                    references[at] = reference._replace(lag=lag)
                else:
                    references[at] = reference._replace(type=parse_type(part))
        except BadValueError as error:
            values.diagnostics.problems.append(column.fault(row, error))
    return references


def arrow_events(values: Values) -> list[tuple[str, str]] | None:
    """Each row's two events, where the table is an arrow diagram."""
    table = values.table
    if "from" not in table and "to" not in table:
        return None
    if "from" not in table or "to" not in table:
        given, absent = ("from", "to") if "from" in table else ("to", "from")
        values.diagnostics.problems.append(
            f"{table.grid.label}: the column '{table.columns[given].header}' needs a '{absent}' "
            f"column beside it. Add one, or if it is no event give --column {given}= to ignore it."
        )
        return None
    for column in (table.columns["from"], table.columns["to"]):
        values.diagnostics.problems += [
            column.fault(row, "is not an event. Give each arrow two event numbers.")
            for row, cell in enumerate(column.cells)
            if not cell or isinstance(cell, Stamp) or re.match(r"\d+([-/])\d+\1\d", cell)
        ]
    tails, heads = (map(_event, values.texts(name)) for name in ("from", "to"))
    return list(zip(tails, heads, strict=True))


def _event(cell: str) -> str:
    """Events 01, 1.0 and 1E+00 are all event 1. Event 1.10 is not event 1.1."""
    whole = re.fullmatch(r"\d{1,15}(\.0*)?|\d(\.\d{1,15})?[eE]\+\d\d?", cell, re.ASCII)
    return f"{float(cell):.15g}" if whole else cell.casefold()


def arrow_links(events: Sequence[tuple[str, str]], label: str) -> Iterator[Link]:
    arriving = defaultdict(list)
    for row, (_, head) in enumerate(events):
        if head:
            arriving[head].append(row)
    if sum(len(arriving[tail]) for tail, _ in events) > MOST_LINKS:
        raise too_many_links(label)
    for row, (tail, _) in enumerate(events):
        yield from (Link(before, row) for before in arriving[tail])


def table_links(values: Values, resolver: Resolver, maker: LinkMaker) -> Iterator[Link]:
    table = values.table
    ends = []
    for name in ("predecessor", "successor"):
        column, rows = table.columns[name], []
        for row, cell in enumerate(values.texts(name)):
            try:
                rows.append(resolver.row(cell))
            except BadValueError as error:
                values.diagnostics.problems.append(column.fault(row, error))
                rows.append(-1)
        ends.append(rows)
    unit = (table.columns["lag"].unit if "lag" in table else None) or resolver.unit
    lags = values.parse("lag", values.with_decimal("lag", lambda c, d: parse_lag(c, d, unit)))
    kinds, rules = values.parse("type", parse_type), values.parse("calendar", maker.rule)
    for before, after, kind, lag, rule in zip(ends[0], ends[1], kinds, lags, rules, strict=True):
        if before >= 0 and after >= 0:
            yield maker.link(before, after, kind, lag, rule)


def too_many_links(label: str) -> InputError:
    return InputError(f"{label} gives more than {MOST_LINKS:,} links. Split the project.")
