"""From a source to a project, reporting every fault at once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import repeat
from operator import itemgetter

from cpmopt.cpm.order import loops
from cpmopt.model.calendar import WEEKDAYS, to_datetime
from cpmopt.model.errors import InputError, counted, listed, quoted
from cpmopt.model.project import Activity, Constraints, Contract, Link, Project
from cpmopt.readers.build.calendars import Calendars
from cpmopt.readers.build.constraints import Stated
from cpmopt.readers.build.estimates import Estimator
from cpmopt.readers.build.links import arrow_events
from cpmopt.readers.build.outline import Outline, find_parents, links_between_work, make_outline
from cpmopt.readers.build.project_links import project_links
from cpmopt.readers.build.resource_limits import parse_limits
from cpmopt.readers.build.status import STATUS_FIELDS, with_status
from cpmopt.readers.build.timeline import Timeline, find_start, read_rules
from cpmopt.readers.formats.source import Source
from cpmopt.readers.reading import Reading
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.cells import Broken, Stamp
from cpmopt.readers.values.numbers import parse_flag


def build(source: Source) -> Project:
    reading = Reading(source.hints, list(source.problems), list(source.notices))
    table, settings = source.activities, source.settings
    rows = Values(table, reading)
    ids, names = _ids(rows), rows.texts("name")
    stated = Stated(rows)
    start = find_start(rows, stated, settings)
    calendars = Calendars(settings, source.calendars, start.year if start else None, reading)
    of_rows = [each or calendars.project for each in rows.parse("calendar", calendars.get)]
    events = arrow_events(rows)
    links = project_links(source, rows, ids, names, calendars, of_rows, events)

    outline = _outline(rows, ids)
    summaries = outline.summaries(ids, names) if outline else []
    if outline:
        links = links_between_work(outline, links, ids, table.grid.label, reading)
        ids, names = [ids[row] for row in outline.work], [names[row] for row in outline.work]
        of_rows = [of_rows[row] for row in outline.work]
        events = events and [events[row] for row in outline.work]
        table = table.only(outline.work)

    estimator = Estimator(Values(table, reading), of_rows)
    durations, estimates = estimator.read()
    used = dict.fromkeys([calendars.project, *of_rows])
    timeline = Timeline.starting(start, list(used))
    used |= dict.fromkeys(lag.calendar for lag in set(map(itemgetter(3), links)) if lag)
    timeline = replace(timeline, calendars=list(used))
    constraints = timeline.constraints(rows, stated)
    if outline:
        constraints = [_inherited(constraints, row, outline) for row in outline.work]
    contract = timeline.contract(Contract(), settings, reading)
    data_date, rules = timeline.data_date(settings, rows), read_rules(settings, reading)
    fields = ids, names, durations, of_rows, estimates, constraints, events or repeat(None)
    rest = table.lines, repeat(None), repeat(None)
    activities = list(map(tuple.__new__, repeat(Activity), zip(*fields, *rest, strict=False)))
    if table.columns.keys() & STATUS_FIELDS:
        activities, data_date = with_status(activities, estimator, data_date, rules)
    limits = parse_limits(settings.get("limits"), timeline, reading)
    promised = enumerate(estimator.values.dates("baseline_finish") if start else ())
    baselines = {row: round(timeline.as_finish(when)) for row, when in promised if when}
    reading.problems += _loops(table, ids, links)
    reading.stop_at_problems()
    if not start and len(used) > 1:
        weekday = WEEKDAYS[to_datetime(timeline.start).weekday()]
        reading.notice(f"Calendars differ and there is no --start, so day 0 is a {weekday}.")
    return Project(
        name=settings["name"].text if "name" in settings else source.name,
        activities=activities,
        links=links,
        calendar=calendars.project,
        start=timeline.start,
        dated=timeline.dated,
        contract=contract,
        rules=rules,
        data_date=data_date,
        origin=source.origin,
        baselines=baselines,
        limits=limits,
        summaries=summaries,
        extras=_extras(table),
        notation={
            name: getattr(source.hints, name) for name in ("date_order", "decimal", "encoding")
        },
        where=table.grid.where,
        notices=tuple(reading.notices),
    )


def _ids(rows: Values) -> list[str]:
    ids, column, problems = rows.texts("id"), rows.table.columns["id"], rows.reading.problems
    if not column.grid.delimiter:
        problems += [
            column.fault(row, "is a date. Format the column as text, and type the id again.")
            for row, cell in enumerate(column.cells)
            if isinstance(cell, Stamp)
        ]
    distinct = set(ids)
    if len(distinct) == len(ids) and "" not in distinct:
        return ids
    lines = defaultdict(list)
    for row, name in enumerate(ids):
        lines[name].append(column.lines[row])
        if not name:
            problems.append(f"{column.place(row)}: the id is missing. Give the activity one.")
    problems += [
        f"{column.grid.where} {listed(found)}: the id {quoted(name)} stands more than once. "
        "Give each activity an id of its own."
        for name, found in lines.items()
        if name and len(found) > 1
    ]
    return ids


def _outline(rows: Values, ids: Sequence[str]) -> Outline | None:
    """None where every row is work."""
    table, reading = rows.table, rows.reading
    parents = find_parents(rows, ids)
    if parents is None and "active" not in table:
        return None
    active = [flag is not False for flag in rows.parse("active", parse_flag)]
    outline = make_outline(rows, parents or [None] * len(ids), active)
    if len(outline.work) == len(ids):
        return None
    if not outline.work:
        raise InputError(f"{table.grid.label} has no active activity. Make one active.")
    if outline.members and not table.saved and not table.imported:
        reading.notice(
            f"{counted(len(outline.members), 'summary row')} rolled up from the work beneath: "
            f"{listed([ids[row] for row in sorted(outline.members)])}."
        )
    kept = {*outline.work, *outline.members}
    if idle := [name for row, name in enumerate(ids) if row not in kept]:
        reading.notice(f"Inactive, and left out: {listed(idle)}.")
    return outline


def _inherited(
    constraints: Sequence[Constraints | None], row: int, outline: Outline
) -> Constraints | None:
    """A summary's earliest start and latest finish hold for all the work beneath it."""
    own = constraints[row]
    for above in filter(None, (constraints[each] for each in outline.ancestors(row))):
        own = own or Constraints()
        starts = [each for each in (own.start_after, above.start_after) if each is not None]
        finishes = [each for each in (own.finish_by, above.finish_by) if each is not None]
        own = own._replace(
            start_after=max(starts, default=None), finish_by=min(finishes, default=None)
        )
    return own


def _loops(table: Table, ids: Sequence[str], links: Sequence[Link]) -> Iterator[str]:
    for loop in loops(len(ids), links):
        chain = " -> ".join(ids[index] for index in (*loop, loop[0]))
        lines = listed([table.lines[index] for index in loop], 20)
        yield f"{table.grid.where} {lines}: the links form a loop, {chain}. Remove one of them."


def _extras(table: Table) -> dict[str, Sequence[str]]:
    """The user's own columns, and those that label a row without changing its dates."""
    labels = ("wbs", *["start"] * (not table.saved))
    columns = [*table.extras, *(table.columns[name] for name in labels if name in table)]
    extras: dict[str, Sequence[str]] = {}
    for column in sorted(columns, key=lambda each: each.position):
        header = column.header
        while header in extras:
            header += " (again)"
        extras[header] = (
            column.cells
            if column.grid.delimiter
            else ["" if isinstance(cell, Broken) else cell for cell in column.cells]
        )
    return extras
