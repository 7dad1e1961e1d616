"""A schedule as one table that can be read again: the inputs, then the computed columns."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Any

from cpmopt.cpm.clock import finish_instant, start_instant
from cpmopt.cpm.stamps import Stamps
from cpmopt.model.calendar import DAY, to_datetime
from cpmopt.model.calendar_texts import week_text
from cpmopt.model.costs import option_at, rebased
from cpmopt.model.notation import span_text
from cpmopt.model.project import WBS_SUMMARY, Constraints, Estimate, Option, Project, Summary
from cpmopt.model.time import Days, Instant, Minutes
from cpmopt.readers.build.constraints import DATE_FIELDS
from cpmopt.readers.tables.date_fit import USUAL_WEEK
from cpmopt.readers.tables.vocabulary import (
    ACTIVITIES,
    BASELINE_START,
    COMPUTED,
    LEVELLING_DELAY,
    ONLY_SAVED,
    OPTION_NEEDS,
    OWN_CALENDAR,
    PLANNED_DURATION,
    SAVED_LAG_CALENDARS,
    SAVED_OPTION,
    SAVED_SETTINGS,
    SAVED_WEEK,
)
from cpmopt.reports.document import last_day
from cpmopt.reports.export.csv_settings import calendar_labels, settings_cell
from cpmopt.reports.export.link_cells import lag_calendar_cells, predecessor_cells
from cpmopt.reports.export.three_estimates import restated_estimates
from cpmopt.reports.outline import outline_rows, parents
from cpmopt.results.base import Columns
from cpmopt.results.schedule import Schedule, Timing
from cpmopt.support.numbers import tidy

Table = dict[str, Sequence[Any]]

_LAST_COLUMNS = (*ONLY_SAVED, *OPTION_NEEDS, SAVED_OPTION)
_NO_COLUMN = ("option", "stays_near")  # of the estimates' fields


def plan_table(schedule: Schedule, *, alone: bool = True) -> Table:
    """The schedule's rows, in the outline's order. It is empty where there is no plan.

    A table that stands `alone`, as a CSV does, also holds the links and spells out work weeks.
    Any other leaves those to other sheets, and calls its calendars by their names.
    """
    timing = schedule.timing
    if timing is None:
        return {}
    project = timing.project
    computed = schedule.columns
    count = len(project.activities)

    table: Table = {key: computed[key] for key in ("id", "name", "duration")}
    summaries = dict(schedule.summary_columns)
    if alone:
        for name, cells in _link_columns(project).items():
            table[name] = cells[:count]
            summaries[name] = cells[count:]
    table |= _events(project)
    table |= _calendars(project, alone)
    table |= _constraints(timing)
    table |= _estimates(timing, computed["crew"], rebase=schedule.command in ("crash", "crew"))
    table["crew"] = computed["crew"]
    table |= _filled({SAVED_OPTION: computed["option"]})
    table |= _status(timing, computed)

    if project.data_date is not None:
        table["data_date"] = [start_cell(Stamps(project), project.data_date)] * count
    if alone and (week := week_text(project.calendar)) != USUAL_WEEK:
        table[SAVED_WEEK] = [week] * count
    table |= {key: computed[key] for key in COMPUTED}
    _add_extras(table, project)
    table |= restated_estimates(project, table)

    # These come last, so that they move no column that a script finds by its position.
    for name in _LAST_COLUMNS:
        if name in table:
            table[name] = table.pop(name)

    if project.summaries:
        return _with_summaries(table, project, summaries)
    return table


def with_settings(table: Columns, timing: Timing) -> Columns:
    """A table that stands alone, with the rest of what its dates need in its first row."""
    cell = settings_cell(timing)
    count = len(table["id"])
    if cell is None or not count:
        return table
    return {**table, SAVED_SETTINGS: [cell] + [None] * (count - 1)}


def start_cell(stamps: Stamps, instant: Instant) -> date | Days:
    """An instant as a date and time, or as a day number in a project without dates."""
    return stamps.date[instant] or stamps.offset[instant]


def finish_cell(stamps: Stamps, instant: Instant) -> date | Days:
    """Like `start_cell`, but midnight is the day before: a bare finish date means its day's end."""
    moment = stamps.date[instant]
    if moment and instant % DAY == 0:
        return last_day(moment).date()
    return start_cell(stamps, instant)


def _date_column(
    cell: Callable[[Stamps, Instant], date | Days],
    stamps: Stamps,
    instants: Iterable[Instant | None],
) -> list[date | Days | None]:
    return [None if instant is None else cell(stamps, instant) for instant in instants]


def _moment_column(stamps: Stamps, instants: Sequence[Instant | None]) -> Sequence[Any]:
    """Dates and times that are read back exactly. A time of 00:00 would be read as a bare date."""
    if not any(instant is not None and instant % DAY == 0 for instant in instants):
        return _date_column(start_cell, stamps, instants)
    return [None if instant is None else _moment_text(instant) for instant in instants]


def _moment_text(instant: Instant) -> str:
    if instant % DAY == 0:
        return f"{to_datetime(instant - DAY):%Y-%m-%d} 24:00"
    return f"{to_datetime(instant):%Y-%m-%d %H:%M}"


def _filled(table: Table) -> Table:
    """The table without its empty columns."""
    return {name: cells for name, cells in table.items() if any(each is not None for each in cells)}


def _link_columns(project: Project) -> Table:
    """Each has the cells of the activities, and then those of the summaries."""
    lag_calendars = lag_calendar_cells(project, calendar_labels(project))
    return _filled({"predecessors": predecessor_cells(project), SAVED_LAG_CALENDARS: lag_calendars})


def _events(project: Project) -> Table:
    """The ends of each arrow, in an arrow diagram."""
    if not any(activity.events for activity in project.activities):
        return {}
    events = [activity.events or ("", "") for activity in project.activities]
    tails, heads = zip(*events, strict=True)
    return {"from": tails, "to": heads}


def _calendars(project: Project, spelt_out: bool) -> Table:
    calendars = [activity.calendar for activity in project.activities]
    if set(calendars) == {project.calendar} and not project.own_calendars:
        return {}

    labels = {calendar: calendar.name for calendar in project.calendars()}
    if spelt_out:
        labels = calendar_labels(project)
    own = map(project.own_calendars.get, range(len(calendars)))
    return _filled(
        {
            "calendar": [labels[calendar] for calendar in calendars],
            OWN_CALENDAR: [calendar and labels[calendar] for calendar in own],
        }
    )


def _constraints(timing: Timing) -> Table:
    """The imposed dates. A start that the plan keeps back becomes one."""
    given = [activity.constraints for activity in timing.project.activities]
    moved = {index: at for index, at in timing.holds.items() if at > timing.early.start[index]}
    if not moved and not any(given):
        return {}

    free = Constraints()
    constraints = [each or free for each in given]
    table = _constraint_dates(constraints, moved, timing.project)
    table["mandatory"] = ["manual" if each.manual else each.forced for each in constraints]
    table[LEVELLING_DELAY] = [  # a start that the plan keeps back has its delay in it
        span_text(each.delay, DAY, elapsed=True) if each.delay and index not in moved else None
        for index, each in enumerate(constraints)
    ]
    # A levelled plan's starts are settled, so nothing in it may drift late.
    if not moved:
        table["as_late_as_possible"] = [each.late or None for each in constraints]
    return _filled(table)


def _constraint_dates(
    constraints: Sequence[Constraints], moved: dict[int, Instant], project: Project
) -> Table:
    instants = {name: [getattr(each, name) for each in constraints] for name in DATE_FIELDS}
    for index, start in moved.items():
        instants["start_after"][index] = start

    stamps = Stamps(project)
    table: Table = {}
    for name, column in instants.items():
        if not project.dated:
            offsets = _date_column(start_cell, stamps, column)
            table[name] = _exact_offsets(project, column, offsets, name.startswith("finish"))
        elif name == "start_after":  # where a bare date does mean its midnight
            table[name] = _date_column(start_cell, stamps, column)
        else:
            table[name] = _moment_column(stamps, column)
    return table


def _exact_offsets(
    project: Project, instants: Sequence[Instant | None], offsets: Sequence[Any], is_finish: bool
) -> Sequence[Days | str | None]:
    """The day numbers, with elapsed time for any instant that its day number does not give back.

    A Saturday on a seven-day calendar has the same day number as the project's next Monday.
    """
    calendars = project.calendars()
    midnight = project.start - project.start % DAY

    def meant_by(days: Days) -> Instant:
        if is_finish:
            return finish_instant(days, calendars, project.start)
        return start_instant(days, project.calendar, project.start)

    elapsed = {
        row: span_text(round(instant) - midnight, DAY, elapsed=True)
        for row, instant in enumerate(instants)
        if instant is not None and round(meant_by(offsets[row])) != round(instant)
    }
    if not elapsed:
        return offsets
    return [
        None if days is None else elapsed.get(row, str(days)) for row, days in enumerate(offsets)
    ]


def _status(timing: Timing, computed: Columns) -> Table:
    """The activities' types, baselines and progress."""
    project = timing.project
    activities = project.activities
    if not project.baselines and not any(each.kind or each.progress for each in activities):
        return {}

    resumes: list[Instant | None] = [None] * len(activities)
    remaining: list[Days | None] = [None] * len(activities)
    for index, activity in enumerate(activities):
        if activity.progress:
            # Levelling holds back the remaining work.
            resumes[index] = timing.holds.get(index, activity.progress.resume)
            remaining[index] = computed["remaining_duration"][index]

    stamps = Stamps(project)
    baselines = map(project.baselines.get, range(len(activities)))
    baseline_starts = [project.baseline_starts.get(index) for index in range(len(activities))]
    kinds = [activity.kind for activity in activities]
    for index in project.summary_efforts:
        kinds[index] = WBS_SUMMARY
    starts = [activity.actual("S") for activity in activities]
    finishes = [activity.actual("F") for activity in activities]
    table: Table = {
        "activity_type": kinds,
        BASELINE_START: _date_column(start_cell, stamps, baseline_starts),
        "baseline_finish": _date_column(finish_cell, stamps, baselines),
        "actual_start": _moment_column(stamps, starts),
        "actual_finish": _moment_column(stamps, finishes),
        "resume": _date_column(start_cell, stamps, resumes),
        "remaining_duration": remaining,
        PLANNED_DURATION: _planned_durations(project),
    }
    return _filled(table)


def _planned_durations(project: Project) -> list[Days | None]:
    """Those of started milestones, and of started work of which a lag is a percentage."""
    shared = {link.before for link in project.links if link.lag and link.lag.percent}
    for stated in project.summary_links:
        if stated.lag and stated.lag.percent:
            shared.update(stated.befores)

    planned: list[Days | None] = [None] * len(project.activities)
    for index, activity in enumerate(project.activities):
        if activity.progress and (activity.kind or index in shared):
            planned[index] = (activity.duration or 0) / activity.calendar.day_minutes
    return planned


def _estimates(timing: Timing, crews: Sequence[float | None], *, rebase: bool) -> Table:
    """The fields that some estimate fills. `rebase` states costs from the plan's durations."""
    activities = timing.project.to_do
    if rebase:
        estimates = list(map(rebased, activities, timing.durations))
    else:
        estimates = [activity.estimate for activity in activities]
    estimates = list(map(_as_saved, estimates, timing.durations, crews))
    day_minutes = [activity.calendar.day_minutes for activity in activities]

    table: Table = {}
    distinct = set(estimates)  # far fewer to search, in a large project
    for at, name in enumerate(Estimate._fields):
        if name not in _NO_COLUMN and any(each[at] is not None for each in distinct):
            table |= _estimate_columns(name, [each[at] for each in estimates], day_minutes)
    return table


def _as_saved(estimate: Estimate, duration: Minutes, crew: float | None) -> Estimate:
    """The estimate from which a reader gets the plan's crew and resources."""
    in_use = option_at(estimate, duration) if estimate.options else None
    if in_use is None:
        return estimate

    if in_use.crew is not None:  # it takes the place of the row's, and the work may have raised it
        manned = in_use._replace(crew=crew or 0)
        options = (manned if each is in_use else each for each in estimate.options or ())
        estimate = estimate._replace(options=tuple(options))
    if in_use.resources is not None:  # options that need none would inherit the row's
        estimate = estimate._replace(resources=None)
    return estimate


def _estimate_columns(name: str, values: list[Any], day_minutes: list[int]) -> Table:
    """One field of the estimates, as users write it."""
    if name == "options":
        return _options([each or () for each in values], day_minutes)
    if name == "resources":
        return {name: [each and _demands_text(each) for each in values]}
    if name.endswith("duration"):
        return {name: _in_days(values, day_minutes)}
    return {name: values}


def _options(options: list[Sequence[Option]], day_minutes: list[int]) -> Table:
    """The columns of each option's number."""
    numbered = [{option.number: option for option in each} for each in options]
    table: Table = {}
    for number in range(1, max(max(each, default=0) for each in numbered) + 1):
        chosen = [each.get(number) for each in numbered]
        durations = [each and each.duration for each in chosen]
        table[f"duration_{number}"] = _in_days(durations, day_minutes)
        table[f"cost_{number}"] = [each and each.cost for each in chosen]

        crews = [each and each.crew for each in chosen]
        resources = [(each and _demands_text(each.resources or ())) or None for each in chosen]
        table |= _filled({f"crew_{number}": crews, f"resources_{number}": resources})
    return table


def _in_days(durations: Sequence[Any], day_minutes: list[int]) -> list[Days | None]:
    return [minutes and minutes / day for minutes, day in zip(durations, day_minutes, strict=True)]


def _demands_text(demands: Iterable[tuple[str, float]]) -> str:
    return ";".join(f"{resource}:{tidy(units)}" for resource, units in demands)


def _add_extras(table: Table, project: Project) -> None:
    """Add the user's own columns, under headers that cannot be taken for ours."""
    ours = {*ACTIVITIES.sure, *COMPUTED, *ONLY_SAVED} - {"wbs"}
    for header, cells in project.extras.items():
        if header in table or header in ours:
            table[f"{header} (as read)"] = cells
        else:
            table[header] = cells


def _with_summaries(table: Table, project: Project, summaries: Columns) -> Table:
    """The table with a row for each summary, and with each row's parent."""
    table = {"id": table["id"], "name": table["name"], "parent": parents(project)} | table
    blank = [None] * len(project.summaries)
    joined = {key: [*cells, *summaries.get(key, blank)] for key, cells in table.items()}

    first = len(project.activities)
    summary_rows = {summary.id: row for row, summary in enumerate(project.summaries, first)}
    order = [
        summary_rows[item.id] if isinstance(item, Summary) else item
        for item, _ in outline_rows(project)
    ]
    return {key: [cells[row] for row in order] for key, cells in joined.items()}
