"""A source's tables and settings, put together as a project."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import repeat
from operator import itemgetter
from typing import NamedTuple

from cpmopt.cpm.junctions import with_junctions
from cpmopt.cpm.order import loops
from cpmopt.model.calendar import WEEKDAYS, Calendar, to_datetime, to_instant
from cpmopt.model.project import (
    Activity,
    Constraints,
    Contract,
    Estimate,
    Link,
    Project,
    StatedOutline,
    Summary,
    SummaryLink,
)
from cpmopt.model.time import Instant
from cpmopt.model.uncertainty import Uncertainty
from cpmopt.readers.build import saved_dates
from cpmopt.readers.build.calendars import Calendars, own_calendars, row_calendars
from cpmopt.readers.build.constraints import Stated
from cpmopt.readers.build.estimates import Estimator
from cpmopt.readers.build.expected_finishes import with_expected_finishes
from cpmopt.readers.build.logic.links import Events, arrow_events
from cpmopt.readers.build.logic.outline import Outline, find_outline, inherited
from cpmopt.readers.build.logic.outline_links import links_between_work
from cpmopt.readers.build.logic.project_links import project_links
from cpmopt.readers.build.options import Options
from cpmopt.readers.build.resource_limits import parse_limits
from cpmopt.readers.build.settings import find_start, habits_of, read_data_date, read_rules
from cpmopt.readers.build.status import (
    STATUS_FIELDS,
    rows_beyond_links,
    summary_efforts,
    with_status,
)
from cpmopt.readers.build.timeline import Timeline
from cpmopt.readers.build.uncertainty.ranges import read_estimates
from cpmopt.readers.diagnostics import Diagnostics, RowFault
from cpmopt.readers.formats.source import Source
from cpmopt.readers.settings import Settings
from cpmopt.readers.tables.table import Column, Table, table_unit
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import BASELINE_START, RANGE_FIELDS
from cpmopt.readers.values.cells import Broken, Stamp
from cpmopt.support.wording import listed, quoted

# These fields label a row or were read for their dates alone, and a saved plan keeps their cells.
_CARRIED = ("wbs", "start", "finish", "task_mode", *RANGE_FIELDS)


class _Rows(NamedTuple):
    """Rows of the activity table, column by column, and the links between them."""

    table: Table
    numbers: Sequence[int]  # of each row in the whole table
    ids: Sequence[str]
    names: Sequence[str]
    calendars: list[Calendar]
    events: Sequence[Events] | None
    links: Sequence[Link]
    summaries: Sequence[Summary] = ()
    summary_links: Sequence[SummaryLink] = ()
    inherited_links: frozenset[Link] = frozenset()


class Assembled(NamedTuple):
    """A project as its tables and settings state it, before any typed start is held."""

    project: Project
    rows: Sequence[int]  # of each activity in the table


class Assembler:
    """Puts a project together. Faults and notices are reported in the order of its steps."""

    def __init__(self, source: Source, diagnostics: Diagnostics) -> None:
        """Read what every later step rests on: the ids, the start and the calendars."""
        self.source = source
        self.diagnostics = diagnostics
        self.settings = saved_dates.with_implied_week(source, diagnostics)

        self.values = Values(source.activities, diagnostics)  # of every row, summaries too
        self.ids = _ids(self.values)
        self.names = self.values.texts("name")
        self.stated = Stated(self.values)

        self.start = find_start(self.values, self.stated, self.settings, source.dates)
        year = self.start.year if self.start else None
        self.calendars = Calendars(self.settings, source.calendars, year, diagnostics)

    def assemble(self) -> Assembled:
        saved, diagnostics = self.source.dates, self.diagnostics
        rows = self._linked_rows()
        outline = find_outline(self.values, rows.ids, rows.links, self.stated.manual_rows)
        day_after = saved is not None and saved_dates.ends_on_day_after(saved, rows.links)
        rows = self._with_durations_from_dates(rows, day_after)
        work = _work_alone(rows, outline, self._loose_rows(), diagnostics) if outline else rows

        estimator = Estimator(Values(work.table, diagnostics), work.calendars)
        durations, estimates = estimator.read()
        timeline = self._timeline(work)
        milestones = {row for row, each in zip(work.numbers, durations, strict=True) if each == 0}
        of_rows = self.stated.constraints(timeline, rows.calendars, milestones)
        of_work = _of_work(of_rows, outline)
        activities = _activities(work, durations, estimates, of_work)

        project = self._project(work, activities, timeline)
        if outline:
            project = replace(project, outline=_as_stated(rows, outline, of_rows, of_work))
        project = self._with_settings_and_status(project, estimator, timeline)
        diagnostics.problems += _loops(work)
        diagnostics.stop_at_problems()

        self._note_nominal_start(timeline)
        if saved:
            ends = saved_dates.saved_ends(project, saved, work.numbers, day_after, diagnostics)
            project = replace(project, saved_ends=ends)
        project = with_junctions(project, work.summary_links)
        project = with_expected_finishes(project, diagnostics)
        return Assembled(self._with_ranges(project, work.table, durations), work.numbers)

    def _with_ranges(self, project: Project, work: Table, stated: Sequence[int | None]) -> Project:
        """The project with its three estimates, which stand beside the `stated` durations."""
        activities = project.activities[: project.work_count]
        if work.imported:  # they come from --with, beside the durations that `init` showed
            stated = [activity.duration for activity in activities]
        estimates = read_estimates(self.values.table, work, activities, stated, self.source.hints)
        return replace(project, uncertainty=Uncertainty(estimates))

    def _linked_rows(self) -> _Rows:
        """Every row of the table, with its calendar and its links."""
        values, ids, names = self.values, self.ids, self.names
        of_rows = row_calendars(values, self.calendars)
        events = arrow_events(values)
        of_lags = of_rows.copy()
        for row, calendar in own_calendars(values, self.calendars).items():
            of_lags[row] = calendar
        links = project_links(self.source, values, ids, names, self.calendars, of_lags, events)
        return _Rows(values.table, range(len(ids)), ids, names, of_rows, events, links)

    def _with_durations_from_dates(self, rows: _Rows, day_after: bool) -> _Rows:
        if self.source.dates is None:
            return rows
        table = saved_dates.with_durations_from_dates(
            rows.table, self.source.dates, rows.calendars, day_after, self.diagnostics
        )
        return rows._replace(table=table)

    def _timeline(self, work: _Rows) -> Timeline:
        """The timeline of every calendar in use. One that only lags use cannot set the start."""
        worked = dict.fromkeys([self.calendars.project, *work.calendars])
        timeline = Timeline.starting(self.start, list(worked))
        if isinstance(self.start, datetime) and habits_of(self.settings).starts_in_time_off:
            timeline = replace(timeline, start=to_instant(self.start))

        # By position and in bulk, which is the quickest way through a large project's links.
        lags = dict.fromkeys(map(itemgetter(Link._fields.index("lag")), work.links))
        lags |= dict.fromkeys(each.lag for each in work.summary_links)
        of_lags = dict.fromkeys(lag.calendar for lag in lags if lag)
        return replace(timeline, calendars=list(worked | of_lags))

    def _loose_rows(self) -> set[int]:
        """The rows that may not wait for their links, and so pass no summary's link on."""
        manual = self.source.dates.manual if self.source.dates else ()
        by_hand = (row for row, is_manual in enumerate(manual) if is_manual)
        return {*self.stated.forced_rows, *by_hand, *rows_beyond_links(self.values)}

    def _project(self, work: _Rows, activities: list[Activity], timeline: Timeline) -> Project:
        """The project as planned: without terms, rules, limits or progress."""
        source, hints = self.source, self.source.hints
        name = self.settings.get("name")
        return Project(
            name=name.text if name else source.name,
            activities=activities,
            links=work.links,
            calendar=self.calendars.project,
            start=timeline.start,
            dated=timeline.dated,
            origin=source.origin,
            summaries=work.summaries,
            inherited_links=work.inherited_links,
            extras=_extras(work.table),
            notation={
                "date_order": hints.date_order,
                "decimal": hints.decimal,
                "encoding": hints.encoding,
            },
            unit=table_unit(work.table).removeprefix("e"),
            where=work.table.grid.where,
        )

    def _with_settings_and_status(
        self, project: Project, estimator: Estimator, timeline: Timeline
    ) -> Project:
        """The project with its contract, rules and limits, and its progress and baselines."""
        options = Options(timeline, self.diagnostics, project.unit)
        contract = options.contract(Contract(), self.settings)
        data_date = read_data_date(self.settings, self.values, options)
        rules = read_rules(self.settings, options)

        activities = project.activities
        if estimator.table.columns.keys() & STATUS_FIELDS:
            activities, data_date = with_status(activities, estimator, data_date, rules)

        return replace(
            project,
            activities=activities,
            contract=contract,
            rules=rules,
            data_date=data_date,
            limits=parse_limits(self.settings.get("limits"), options),
            status_date=_status_date(self.settings, options),
            baselines=_baselines(estimator.values, "baseline_finish", timeline.as_finish, timeline),
            baseline_starts=_baselines(
                estimator.values, BASELINE_START, timeline.as_start, timeline
            ),
            summary_efforts=summary_efforts(estimator.values),
            own_calendars=own_calendars(estimator.values, self.calendars),
        )

    def _note_nominal_start(self, timeline: Timeline) -> None:
        if not timeline.dated and len(timeline.calendars) > 1:
            weekday = WEEKDAYS[to_datetime(timeline.start).weekday()]
            self.diagnostics.caveat(
                f"Calendars differ and there is no --start, so day 0 is a {weekday}."
            )


def _of_work(
    of_rows: list[Constraints | None], outline: Outline | None
) -> list[Constraints | None]:
    """Each activity's constraints, with those of the summaries above it."""
    if outline is None:
        return of_rows
    return [inherited(of_rows, row, outline) for row in outline.work]


def _as_stated(
    rows: _Rows,
    outline: Outline,
    of_rows: Sequence[Constraints | None],
    of_work: Sequence[Constraints | None],
) -> StatedOutline:
    return StatedOutline(
        keys=_keys(rows),
        ids=rows.ids,
        parents=outline.parents,
        links=rows.links,
        constraints=of_rows,
        manual=outline.sealed,
        work=outline.work,
        inherited=of_work,
    )


def _keys(rows: _Rows) -> Sequence[str]:
    return rows.table.cells("key") if "key" in rows.table else rows.ids


def _work_alone(rows: _Rows, outline: Outline, loose: set[int], diagnostics: Diagnostics) -> _Rows:
    """The rows that are work, to which the links of their summaries have passed."""
    label = rows.table.grid.label
    passed = links_between_work(outline, rows.links, rows.ids, loose, label, diagnostics)
    return _Rows(
        table=rows.table.only(outline.work),
        numbers=outline.work,
        ids=outline.of_work(rows.ids),
        names=outline.of_work(rows.names),
        calendars=outline.of_work(rows.calendars),
        events=outline.of_work(rows.events) if rows.events else None,
        links=passed.links,
        summaries=outline.summaries(rows.ids, rows.names),
        summary_links=passed.summary_links,
        inherited_links=passed.inherited,
    )


def _activities(
    work: _Rows,
    durations: Sequence[int | None],
    estimates: Sequence[Estimate],
    constraints: Sequence[Constraints | None],
) -> list[Activity]:
    columns: dict[str, Iterable[object]] = {
        "id": work.ids,
        "name": work.names,
        "duration": durations,
        "calendar": work.calendars,
        "estimate": estimates,
        "constraints": constraints,
        "events": work.events or repeat(None),
        "line": work.table.lines,
        "key": _keys(work),
        "kind": repeat(None),
        "progress": repeat(None),
    }
    # Built in bulk, since a million calls of Activity() take seconds.
    fields = zip(*(columns[name] for name in Activity._fields), strict=False)
    return list(map(tuple.__new__, repeat(Activity), fields))


def _status_date(settings: Settings, options: Options) -> int | None:
    instant = options.value(settings, "status_date", options.finish)
    return None if instant is None else round(instant)


def _baselines(
    values: Values, column: str, instant_of: Callable[[date], Instant], timeline: Timeline
) -> dict[int, int]:
    """The starts or the finishes that were promised, by activity."""
    if not timeline.dated or column not in values.table:
        return {}
    days = values.dates(column)
    return {index: round(instant_of(day)) for index, day in enumerate(days) if day}


def _ids(values: Values) -> list[str]:
    """The ids, which must be given and must differ."""
    ids = values.texts("id")
    column = values.table.columns["id"]
    if not column.grid.delimiter:
        values.diagnostics.problems += [
            column.fault(row, "is a date. Format the column as text, and type the id again.")
            for row, cell in enumerate(column.cells)
            if isinstance(cell, Stamp)
        ]

    distinct = set(ids)
    if len(distinct) < len(ids) or "" in distinct:
        values.diagnostics.problems += _id_faults(ids, column)
    return ids


def _id_faults(ids: Sequence[str], column: Column) -> Iterator[RowFault]:
    """A fault for each id that is missing, and then for each that is repeated."""
    lines = defaultdict(list)
    for row, name in enumerate(ids):
        if name:
            lines[name].append(column.lines[row])
        else:
            yield column.complaint(row, "the id is missing. Give the activity one.")

    for name, found in lines.items():
        if len(found) > 1:
            fault = f"the id {quoted(name)} stands more than once. Give each activity its own id."
            message = f"{column.grid.where} {listed(found)}: {fault}"
            yield RowFault.of(message, column.header, fault, found[-1])


def _loops(work: _Rows) -> Iterator[str]:
    """A fault for each loop. A link between summaries stands in it as a point of its own."""
    table, ids = work.table, work.ids
    links = list(work.links)
    for point, stated in enumerate(work.summary_links, len(ids)):
        links += stated.between(stated.befores, [point])
        links += stated.between([point], stated.afters)

    for found in loops(len(ids) + len(work.summary_links), links):
        loop = [index for index in found if index < len(ids)]
        chain = " -> ".join(ids[index] for index in (*loop, loop[0]))
        lines = listed([table.lines[index] for index in loop], 20)
        yield f"{table.grid.where} {lines}: the links form a loop, {chain}. Remove one of them."


def _extras(table: Table) -> dict[str, Sequence[str]]:
    """The user's own columns, and those that a plan has no column of its own for."""
    carried = {name: table.columns[name] for name in _CARRIED if name in table}
    if table.saved:
        carried.pop("start", None)

    extras: dict[str, Sequence[str]] = {}
    for column in sorted([*table.extras, *carried.values()], key=lambda each: each.position):
        header = column.header
        while header in extras:
            header += " (again)"
        extras[header] = column.cells
        if not column.grid.delimiter:
            extras[header] = ["" if isinstance(cell, Broken) else cell for cell in column.cells]
    return extras
