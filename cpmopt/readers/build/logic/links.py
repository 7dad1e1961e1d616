"""A project's links: from lists in the activity table, from arrows, and from a table of links."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, repeat
from operator import attrgetter
from typing import Any

from cpmopt.model.calendar import ELAPSED, Calendar
from cpmopt.model.project import Lag, Link
from cpmopt.readers.build.calendars import Calendars
from cpmopt.readers.limits import MOST_LINKS
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import LAG_SEPARATOR, SAVED_LAG_CALENDARS
from cpmopt.readers.values.cells import Stamp
from cpmopt.readers.values.links import Percent, Reference, Resolver, parse_lag, parse_type
from cpmopt.readers.values.numbers import BadValueError, decimal_marks
from cpmopt.readers.values.spans import Span
from cpmopt.support.errors import InputError
from cpmopt.support.memo import Memo

LAG_CALENDARS = ("predecessor", "successor", "project")

# The events at an arrow's tail and at its head.
Events = tuple[str, str]


class LinkMaker:
    """Makes links between rows, and puts each lag on its calendar.

    A rule is one of LAG_CALENDARS, or the name of a calendar.
    """

    def __init__(self, calendars: Calendars, of_rows: Sequence[Calendar], rule: str) -> None:
        self.calendars = calendars
        self._of_rows = of_rows
        self._rule = rule
        self._lags = Memo(_measured)

    def link(
        self,
        before: int,
        after: int,
        kind: str | None,
        lag: Span | Percent | None,
        rule: str | None = None,
    ) -> Link:
        """The link, with its lag under its own rule or else the project's."""
        if lag is None:
            return Link(before, after, kind or "FS")
        calendar = ELAPSED if lag.elapsed else self._calendar(before, after, rule or self._rule)
        return Link(before, after, kind or "FS", self._lags[lag, calendar])

    def _calendar(self, before: int, after: int, rule: str) -> Calendar:
        if rule == "predecessor":
            calendar = self._of_rows[before]
        elif rule == "successor":
            calendar = self._of_rows[after]
        else:
            return self.calendars.get(rule)
        # Two days behind a cure that is given in elapsed days still means working days.
        return self.calendars.project if calendar is ELAPSED else calendar


def parse_lag_rule(calendars: Calendars, text: str) -> str:
    """The rule for a lag's calendar. Any name in it must be known."""
    if text.lower() in LAG_CALENDARS:
        return text.lower()
    calendars.get(text)
    return text


def _measured(written: tuple[Span | Percent, Calendar]) -> Lag | None:
    """A lag on its calendar, or None if it comes to nothing."""
    lag, calendar = written
    percent = lag.amount if isinstance(lag, Percent) else 0
    minutes = round(lag.minutes(calendar)) if isinstance(lag, Span) else 0
    return Lag(minutes, calendar, percent) if minutes or percent else None


def listed_links(values: Values, name: str, resolver: Resolver, maker: LinkMaker) -> list[Link]:
    """The links of the predecessors or the successors column, in the order of their successors."""
    table = values.table
    if name not in table:
        return []
    column = table.columns[name]
    everything = ";".join(column.cells)
    if everything.count(";") + everything.count(",") > MOST_LINKS + len(table):
        raise too_many_links(table.grid.label)

    links: list[Link] = []
    rows: Sequence[int] = range(len(table))
    has_rules = name == "predecessors" and SAVED_LAG_CALENDARS in table
    is_bare = not has_rules and not _has_columns_beside(table, name)
    if name == "predecessors" and column.grid.delimiter and is_bare:
        links, rows = _clean_links(column.cells, resolver, maker)
    if not rows:
        return links

    for row, references in _references(values, name, rows, resolver):
        rules = _lag_rules(values, row, references, maker.calendars) if has_rules else {}
        for at, (other, kind, lag) in enumerate(references):
            before, after = (row, other) if name == "successors" else (other, row)
            links.append(maker.link(before, after, kind, lag, rules.get(at)))
    return sorted(links, key=attrgetter("after"))


def _lag_rules(
    values: Values, row: int, references: Sequence[Reference], calendars: Calendars
) -> dict[int, str]:
    """The calendars that a saved plan names for a row's lags, by the places of their links."""
    column = values.table.columns[SAVED_LAG_CALENDARS]
    parts = [part.strip() for part in column.cells[row].split(LAG_SEPARATOR)]
    if len(parts) == 1:
        parts *= len(references)
    try:
        if len(parts) != len(references):
            raise BadValueError(
                f"does not match {len(references)} links. Give one calendar for all, or one for "
                f"each with {LAG_SEPARATOR} between them."
            )
        return {at: parse_lag_rule(calendars, part) for at, part in enumerate(parts) if part}
    except BadValueError as error:
        values.diagnostics.problems.append(column.fault(row, error))
        return {}


def _has_columns_beside(table: Table, name: str) -> bool:
    """Whether a column of types or lags belongs to this list. Predecessors have first claim."""
    if "link_type" not in table and "lag" not in table:
        return False
    return name == "predecessors" or "predecessors" not in table


def _clean_links(
    cells: Sequence[str], resolver: Resolver, maker: LinkMaker
) -> tuple[list[Link], list[int]]:
    """The quick way through cells such as A;B SS+2. Returns their links, and the other rows."""
    if ";" in "".join(resolver.rows):
        return [], list(range(len(cells)))

    # The whole column is split, looked up and made into plain links in bulk, since a step in
    # Python for each link would take several times as long.
    texts = ";".join(cells).split(";")
    counts = [count + 1 for count in map(str.count, cells, repeat(";"))]
    afters = list(chain.from_iterable(map(repeat, range(len(cells)), counts)))
    befores = list(map(resolver.rows.get, texts))
    fields = zip(befores, afters, repeat("FS"), repeat(None))
    links: list[Any] = list(map(tuple.__new__, repeat(Link), fields))

    others: set[int] = set()
    for at in [at for at, before in enumerate(befores) if before is None]:
        if simple := resolver.simple(texts[at]):
            before, kind, lag = simple
            links[at] = maker.link(before, afters[at], kind, lag)
        else:
            links[at] = None
            if texts[at]:
                others.add(afters[at])

    links = list(filter(None, links))
    if others:
        links = [link for link in links if link.after not in others]
    return links, sorted(others)


def _references(
    values: Values, name: str, rows: Sequence[int], resolver: Resolver
) -> Iterator[tuple[int, list[Reference]]]:
    """Each of these rows, with the links that a column lists in it."""
    column = values.table.columns[name]
    decimal = _lag_decimal(values)
    has_columns_beside = _has_columns_beside(values.table, name)

    for row in rows:
        cell = column.cells[row]
        if not cell:
            continue
        try:
            references = resolver.references(cell, decimal)
        except BadValueError as error:
            values.diagnostics.problems.append(column.fault(row, error))
            references = resolver.legible(cell)  # they may still form a loop
        if references and has_columns_beside:
            _complete(references, values, row, resolver.unit, decimal)
        yield row, references


def _lag_decimal(values: Values) -> str | None:
    """The decimal mark that the user gave, or a comma if the durations have one."""
    if values.diagnostics.hints.decimal:
        return values.diagnostics.hints.decimal
    marks = decimal_marks(set(values.table.cells("duration")))
    return "," if marks == {","} else None


def _complete(
    references: list[Reference], values: Values, row: int, unit: str, decimal: str | None
) -> None:
    """Give a row's links the types and the lags that stand in columns of their own."""

    def fill(column: Column, field: str, parser: Callable[[str], Any]) -> None:
        if not column.cells[row].strip("-"):
            return
        try:
            for at, part in enumerate(_one_each(column.cells[row], len(references), decimal)):
                if getattr(references[at], field) is not None:
                    raise BadValueError(f"gives the link a second {field}. Remove one.")
                references[at] = references[at]._replace(**{field: parser(part)})
        except BadValueError as error:
            values.diagnostics.problems.append(column.fault(row, error))

    if types := values.table.columns.get("link_type"):
        fill(types, "type", parse_type)
    if lags := values.table.columns.get("lag"):
        fill(lags, "lag", partial(parse_lag, decimal=decimal or ".", unit=lags.unit or unit))


def _one_each(cell: str, count: int, decimal: str | None) -> list[str]:
    """A part of the cell for each of `count` links. A single value serves them all."""
    parts = [cell]
    if count > 1 and ";" in cell:
        parts = re.split(" *; *", cell)
    elif count > 1 and decimal != ",":
        parts = re.split(" *, *", cell)

    if len(parts) == 1:
        return parts * count
    if len(parts) != count:
        raise BadValueError(f"does not match {count} links. Give one for each.")
    return parts


def arrow_events(values: Values) -> list[Events] | None:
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
            if not cell or _is_date(cell)
        ]
    tails = map(_event, values.texts("from"))
    heads = map(_event, values.texts("to"))
    return list(zip(tails, heads, strict=True))


def _is_date(cell: str) -> bool:
    return isinstance(cell, Stamp) or bool(re.match(r"\d+([-/])\d+\1\d", cell))


def _event(cell: str) -> str:
    """An event's name. 01, 1.0 and 1E+00 are all event 1, but 1.10 is not event 1.1."""
    whole = re.fullmatch(r"\d{1,15}(\.0*)?|\d(\.\d{1,15})?[eE]\+\d\d?", cell, re.ASCII)
    return f"{float(cell):.15g}" if whole else cell.casefold()


def arrow_links(events: Sequence[Events], label: str) -> Iterator[Link]:
    """A link to each arrow from every arrow that ends where it begins."""
    arriving = defaultdict(list)
    for row, (_, head) in enumerate(events):
        if head:
            arriving[head].append(row)
    if sum(len(arriving[tail]) for tail, _ in events) > MOST_LINKS:
        raise too_many_links(label)
    for row, (tail, _) in enumerate(events):
        yield from (Link(before, row) for before in arriving[tail])


def table_links(values: Values, resolver: Resolver, maker: LinkMaker) -> Iterator[Link]:
    """The links of a table with one in each row."""
    befores = _named_rows(values, "predecessor", resolver)
    afters = _named_rows(values, "successor", resolver)

    column = values.table.columns.get("lag")
    unit = (column.unit if column else None) or resolver.unit
    lags = values.parse("lag", values.with_decimal("lag", partial(parse_lag, unit=unit)))
    kinds = values.parse("type", parse_type)
    rules = values.parse("calendar", partial(parse_lag_rule, maker.calendars))

    for before, after, kind, lag, rule in zip(befores, afters, kinds, lags, rules, strict=True):
        if before is not None and after is not None:
            yield maker.link(before, after, kind, lag, rule)


def _named_rows(values: Values, name: str, resolver: Resolver) -> list[int | None]:
    """The activity's row for each id in a column, or None for one that is reported as unknown."""
    rows: list[int | None] = []
    for row, cell in enumerate(values.texts(name)):
        try:
            rows.append(resolver.row(cell))
        except BadValueError as error:
            values.diagnostics.problems.append(values.table.columns[name].fault(row, error))
            rows.append(None)
    return rows


def too_many_links(label: str) -> InputError:
    return InputError(f"{label} gives more than {MOST_LINKS:,} links. Split the project.")
