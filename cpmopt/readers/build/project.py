"""From a source to a project, reporting every fault at once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import repeat
from operator import itemgetter

from cpmopt.cpm.junctions import with_junctions
from cpmopt.cpm.order import loops
from cpmopt.model.calendar import WEEKDAYS, Calendar, to_datetime
from cpmopt.model.project import Activity, Constraints, Contract, Link, Project, SummaryLink
from cpmopt.readers.build import saved_dates
from cpmopt.readers.build.calendars import Calendars, row_calendars
from cpmopt.readers.build.constraints import Stated
from cpmopt.readers.build.estimates import Estimator
from cpmopt.readers.build.links import arrow_events
from cpmopt.readers.build.options import Options
from cpmopt.readers.build.outline import find_outline, inherited
from cpmopt.readers.build.outline_links import links_between_work
from cpmopt.readers.build.project_links import project_links
from cpmopt.readers.build.resource_limits import parse_limits
from cpmopt.readers.build.settings import find_start, read_data_date, read_rules
from cpmopt.readers.build.status import STATUS_FIELDS, with_status
from cpmopt.readers.build.timeline import Timeline
from cpmopt.readers.diagnostics import Diagnostics, RowFault
from cpmopt.readers.formats.source import Source
from cpmopt.readers.tables.table import Table, table_unit
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import ESTIMATES
from cpmopt.readers.values.cells import Broken, Stamp
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, quoted

# These fields label a row or were read for their dates alone, and a saved plan keeps their cells.
_CARRIED = ("wbs", "start", "finish", "task_mode", *ESTIMATES)


def build(source: Source) -> Project:
    """The project, with any typed starts of its table held."""
    diagnostics = Diagnostics(source.hints, list(source.problems), list(source.notices))
    project, rows = _assemble(source, diagnostics)
    keeps = saved_dates.keeps_starts(source, project, diagnostics)
    diagnostics.stop_at_problems()

    if keeps and source.dates:
        held = _typed_starts(source, project, rows)
        project = saved_dates.with_starts_held(project, held, diagnostics)
    is_as_saved = source.unedited is None and not saved_dates.is_moved(project)
    return replace(project, is_as_saved=is_as_saved, notices=tuple(diagnostics.notices))


def _typed_starts(source: Source, project: Project, rows: Sequence[int]) -> dict[str, Constraints]:
    """A scenario's edit, or another work week, must not make a start look as if it was typed."""

    def typed_in(variant: Source) -> dict[str, Constraints]:
        built, own_rows = project, rows
        if variant is not source:
            with suppress(InputError):
                built, own_rows = _assemble(variant, Diagnostics(source.hints))
        assert source.dates
        return saved_dates.typed_starts(built, [source.dates.manual[row] for row in own_rows])

    original = replace(source.unedited, settings=source.settings) if source.unedited else source
    held = typed_in(original)
    if held and "workweek" in source.settings:
        settings = {name: each for name, each in source.settings.items() if name != "workweek"}
        in_own_week = typed_in(replace(original, settings=settings))
        held = {own: dates for own, dates in held.items() if own in in_own_week}
    return held


def _assemble(source: Source, diagnostics: Diagnostics) -> tuple[Project, Sequence[int]]:
    """The project as its tables and settings state it, and the table's row of each activity."""
    table = source.activities
    settings = saved_dates.with_implied_week(source, diagnostics)
    rows = Values(table, diagnostics)
    ids, names = _ids(rows), rows.texts("name")
    stated = Stated(rows)
    start = find_start(rows, stated, settings, source.dates)
    calendars = Calendars(settings, source.calendars, start.year if start else None, diagnostics)
    of_rows = row_calendars(rows, calendars)
    events = arrow_events(rows)
    links = project_links(source, rows, ids, names, calendars, of_rows, events)

    day_after = bool(source.dates and saved_dates.ends_on_day_after(source.dates, links))
    outline = find_outline(rows, ids, links)
    if source.dates:
        table = saved_dates.with_durations_from_dates(
            table, source.dates, of_rows, day_after, diagnostics
        )
    summaries = outline.summaries(ids, names) if outline else []
    work: Sequence[int] = outline.work if outline else range(len(ids))
    summary_links: list[SummaryLink] = []
    if outline:
        links, summary_links = links_between_work(
            outline, links, ids, table.grid.label, diagnostics
        )
        ids = [ids[row] for row in work]
        names = [names[row] for row in work]
        of_rows = [of_rows[row] for row in work]
        events = events and [events[row] for row in work]
        table = table.only(work)

    estimator = Estimator(Values(table, diagnostics), of_rows)
    durations, estimates = estimator.read()
    timeline = Timeline.starting(start, list(dict.fromkeys([calendars.project, *of_rows])))
    timeline = _with_lag_calendars(timeline, links, summary_links)
    constraints = timeline.constraints(rows, stated)
    if outline:
        constraints = [inherited(constraints, row, outline) for row in work]
    # Built in bulk, since a million calls of Activity() take seconds.
    fields = ids, names, durations, of_rows, estimates, constraints, events or repeat(None)
    rest = table.lines, table.cells("key") if "key" in table else ids, repeat(None), repeat(None)
    activities = list(map(tuple.__new__, repeat(Activity), zip(*fields, *rest, strict=False)))

    options = Options(timeline, diagnostics, table_unit(table).removeprefix("e"))
    contract = options.contract(Contract(), settings)
    data_date = read_data_date(settings, rows, options)
    rules = read_rules(settings, diagnostics)
    if table.columns.keys() & STATUS_FIELDS:
        activities, data_date = with_status(activities, estimator, data_date, rules)
    limits = parse_limits(settings.get("limits"), options)
    promised = enumerate(estimator.values.dates("baseline_finish") if start else ())
    baselines = {row: round(timeline.as_finish(when)) for row, when in promised if when}
    diagnostics.problems += _loops(table, ids, links, summary_links)
    diagnostics.stop_at_problems()

    if not start and len(timeline.calendars) > 1:
        weekday = WEEKDAYS[to_datetime(timeline.start).weekday()]
        diagnostics.notice(f"Calendars differ and there is no --start, so day 0 is a {weekday}.")
    hints = source.hints
    project = Project(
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
            "date_order": hints.date_order,
            "decimal": hints.decimal,
            "encoding": hints.encoding,
        },
        unit=options.unit,
        where=table.grid.where,
    )
    if source.dates:
        ends = saved_dates.saved_ends(project, source.dates, work, day_after, diagnostics)
        project = replace(project, saved_ends=ends)
    return with_junctions(project, summary_links), work


def _with_lag_calendars(
    timeline: Timeline, links: Sequence[Link], summary_links: Sequence[SummaryLink]
) -> Timeline:
    lags = set(map(itemgetter(Link._fields.index("lag")), links))
    lags.update(each.lag for each in summary_links)
    used: dict[Calendar, None] = dict.fromkeys(timeline.calendars)
    used |= dict.fromkeys(lag.calendar for lag in lags if lag)
    return replace(timeline, calendars=list(used))


def _ids(rows: Values) -> list[str]:
    """The ids, which must be given and must differ."""
    ids, column, problems = rows.texts("id"), rows.table.columns["id"], rows.diagnostics.problems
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
            problems.append(column.complaint(row, "the id is missing. Give the activity one."))
    for name, found in lines.items():
        if name and len(found) > 1:
            fault = f"the id {quoted(name)} stands more than once. Give each activity its own id."
            message = f"{column.grid.where} {listed(found)}: {fault}"
            problems.append(RowFault.of(message, column.header, fault, found[-1]))
    return ids


def _loops(
    table: Table, ids: Sequence[str], links: Sequence[Link], summary_links: Sequence[SummaryLink]
) -> Iterator[str]:
    """A fault for each loop. A link between summaries stands in it as a point of its own."""
    links = list(links)
    for point, stated in enumerate(summary_links, len(ids)):
        links += stated.between(stated.befores, [point])
        links += stated.between([point], stated.afters)

    for found in loops(len(ids) + len(summary_links), links):
        loop = [index for index in found if index < len(ids)]
        chain = " -> ".join(ids[index] for index in (*loop, loop[0]))
        lines = listed([table.lines[index] for index in loop], 20)
        yield f"{table.grid.where} {lines}: the links form a loop, {chain}. Remove one of them."


def _extras(table: Table) -> dict[str, Sequence[str]]:
    """The user's own columns, and those that a plan has no column of its own for."""
    carried = [name for name in _CARRIED if name in table and not (table.saved and name == "start")]
    columns = [table.columns[name] for name in carried]
    extras: dict[str, Sequence[str]] = {}
    for column in sorted([*table.extras, *columns], key=lambda each: each.position):
        header = column.header
        while header in extras:
            header += " (again)"
        extras[header] = column.cells
        if not column.grid.delimiter:
            extras[header] = ["" if isinstance(cell, Broken) else cell for cell in column.cells]
    return extras
