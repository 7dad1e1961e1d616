"""What a table's own starts and finishes add: its work week, durations, and typed starts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime

from cpmopt.cpm.clock import clock
from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import FAR, Placement
from cpmopt.model.calendar import DAY, Calendar, day_number
from cpmopt.model.project import Constraints, Link, Project, SavedEnds
from cpmopt.model.time import Minutes
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.source import Source
from cpmopt.readers.settings import Setting, Settings, setting
from cpmopt.readers.tables.activities.saved_dates import SavedDates
from cpmopt.readers.tables.date_fit import USUAL_WEEK, finish_instant, start_instant
from cpmopt.readers.tables.profile import MOSTLY
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.values.numbers import BadValueError, is_nothing
from cpmopt.support.wording import counted, listed

MOST_MILESTONES_IN_A_ROW = 10


def with_implied_week(source: Source, diagnostics: Diagnostics) -> Settings:
    """The settings, with the week and the hours of the saved dates unless the user gave any."""
    settings, saved = source.settings, source.dates
    if saved is None or settings.keys() & {"workweek", "calendar"}:
        return settings
    week = saved.convention.week
    hours = "" if "shifts" in settings else saved.hours
    if week == USUAL_WEEK and not hours:
        return settings
    text = f"{week} {hours}".strip()
    diagnostics.caveat(f"The file's dates show that {text} is worked. Otherwise give --workweek.")
    return {**settings, "workweek": Setting(text, "the file's dates")}


def ends_on_day_after(saved: SavedDates, links: Sequence[Link]) -> bool:
    """Whether a finish is the day after the work. Failing durations, the links show it."""
    if saved.convention.day_after is not None:
        return saved.convention.day_after
    if any(span and span[0] == span[1] for span in saved.day_spans()):
        return False

    gaps = [
        day_number(start) - day_number(finish)
        for link in links
        if link.is_plain
        if (start := saved.starts[link.after]) and (finish := saved.finishes[link.before])
    ]
    return 2 * gaps.count(0) > len(gaps)


def with_durations_from_dates(
    table: Table,
    saved: SavedDates,
    calendars: Sequence[Calendar],
    day_after: bool,
    diagnostics: Diagnostics,
) -> Table:
    """Fill each blank duration with the working time from the row's start to its finish."""
    if not any(saved.finishes) or table.columns.keys() & {"work", "duration_1"}:
        return table
    # Among stated durations, a blank is filled only if the dates agree with the others.
    if saved.convention.day_after is not None and saved.convention.fit < MOSTLY:
        return table

    column = table.columns.get("duration") or table.made_up("duration", [""] * len(table))
    cells = list(column.cells)
    for row, (start, finish) in enumerate(zip(saved.starts, saved.finishes, strict=True)):
        if not (is_nothing(cells[row]) and start and finish):
            continue
        if day_number(finish) < day_number(start):
            fault = "is before the start. Correct one of them."
            diagnostics.problems.append(table.columns.get("finish", column).fault(row, fault))
        cells[row] = f"{_minutes_between(start, finish, calendars[row], day_after)}min"

    if cells == list(column.cells):
        return table
    _note_filled_durations(table, column, day_after, diagnostics)
    return table.with_columns({"duration": replace(column, cells=cells)})


def _minutes_between(start: date, finish: date, calendar: Calendar, day_after: bool) -> int:
    if isinstance(start, datetime) and start == finish:
        return 0
    position = clock(calendar).position
    first = position(start_instant(start))
    last = position(finish_instant(finish, day_after=day_after))
    return max(0, round(last - first))


def _note_filled_durations(
    table: Table, stated: Column, day_after: bool, diagnostics: Diagnostics
) -> None:
    """Say where the durations came from, unless the blanks may be those of summaries."""
    if not any(stated.cells):
        last_day = "the day after the work" if day_after else "the last day of work"
        diagnostics.caveat(
            f"The durations are the working days from each start to its finish, which is "
            f"{last_day}. Give --workweek to count other days."
        )
    elif "parent" not in table and "outline_level" not in table:
        diagnostics.caveat("Blank durations were taken from their rows' starts and finishes.")


def saved_ends(
    project: Project,
    saved: SavedDates,
    rows: Sequence[int],
    day_after: bool,
    diagnostics: Diagnostics,
) -> dict[int, SavedEnds]:
    """The saved dates as instants, by activity. `rows` has each activity's row of the table."""
    ends = {}
    backwards = []
    for index, (activity, row) in enumerate(zip(project.to_do, rows, strict=True)):
        start, finish = saved.starts[row], saved.finishes[row]
        if start is None:
            continue

        if activity.duration == 0:
            instant = _milestone_instant(start, activity.calendar)
            ends[index] = SavedEnds(instant, instant if finish else None)
        elif finish is None:
            ends[index] = SavedEnds(start_instant(start), None)
        elif day_number(finish) < day_number(start):
            backwards.append(activity.id)
        else:
            first = start_instant(start)
            last = clock(activity.calendar).as_finish(finish_instant(finish, day_after=day_after))
            ends[index] = SavedEnds(first, max(first + 1, round(last)))

    if backwards:
        diagnostics.notice(
            f"The saved finish is before the start, so neither was used: {listed(backwards)}."
        )
    return ends


def _milestone_instant(start: date, calendar: Calendar) -> int:
    """A milestone's saved date. A time of day goes back to the last work on that day."""
    if not isinstance(start, datetime):
        return start_instant(start)
    last_work = clock(calendar).as_finish(finish_instant(start, day_after=False))
    return max(day_number(start) * DAY, round(last_work))


def keeps_starts(source: Source, project: Project, diagnostics: Diagnostics) -> bool:
    """Whether typed starts hold: by --starts, or if there are finishes too and nothing moved."""

    def parse(text: str) -> bool:
        if text.lower() not in ("keep", "ignore"):
            raise BadValueError("is neither keep nor ignore. Write one of them.")
        return text.lower() == "keep"

    stated = setting(source.settings, "starts", parse, diagnostics)
    if stated is not None:
        return stated
    has_finishes = any(ends.finish is not None for ends in project.saved_ends.values())
    return has_finishes and not is_moved(project)


def is_moved(project: Project) -> bool:
    """Whether the project starts on another working day than its saved dates do."""
    first = min((ends.start for ends in project.saved_ends.values()), default=project.start)
    own = clock(project.calendar)
    # A milestone in the evening belongs to its own day, and to the next one's morning as well.
    saved_days = own.as_start(first - first % DAY) // DAY, own.as_start(first) // DAY
    day = own.as_start(project.start - project.start % DAY) // DAY
    return day not in saved_days


def typed_starts(project: Project, manual: Sequence[bool]) -> dict[str, Constraints]:
    """The dates that hold each activity whose saved start its links do not explain, by id.

    Each is placed after its predecessors' saved dates, not their computed ones. So a duration
    that was edited since never pins the work that follows it.
    """
    saved = project.saved_ends
    placement = Placement.of(project, _saved_durations(project))
    needed = _needed_starts(placement, saved)

    held = {}
    for index, (start, _) in saved.items():
        activity = project.activities[index]
        stated = activity.constraints or Constraints()
        if activity.progress or stated.late or stated.forced:
            continue

        own = placement.network.clocks[index]
        delay = own.position(start) - own.position(needed[2 * index])
        # Hours and halves of days are too often rounded to tell that a start was typed.
        if delay >= activity.calendar.day_minutes:
            held[activity.id] = Constraints(start_after=start)
        elif manual[index] and delay <= -activity.calendar.day_minutes:
            instant = round(own.as_start(start))
            held[activity.id] = Constraints(instant, start_by=instant, forced="start", manual=True)
    return held


def _saved_durations(project: Project) -> list[Minutes]:
    """The working time between each activity's saved dates, or else its own duration."""
    durations: list[Minutes] = [activity.duration or 0 for activity in project.to_do]
    for index, (start, finish) in project.saved_ends.items():
        if finish is not None and durations[index]:
            position = clock(project.activities[index].calendar).position
            durations[index] = max(1, position(finish) - position(start))
    return durations


def _needed_starts(placement: Placement, saved: Mapping[int, SavedEnds]) -> Ends:
    """Each activity's earliest dates, with all the others at their saved ones."""
    durations = placement.durations
    given = forward(placement, holds={index: ends.start for index, ends in saved.items()})
    for index, (start, _) in saved.items():
        if durations[index]:
            own = placement.network.clocks[index]
            given[2 * index] = own.as_start(start)
            given[2 * index + 1] = own.finish_at(own.position(start) + durations[index])
        else:
            given[2 * index] = given[2 * index + 1] = start

    # A milestone's bare date may mean any time of that day. Its links say which.
    milestones = [index for index in saved if not durations[index]]
    for _ in range(MOST_MILESTONES_IN_A_ROW):
        needed = forward(placement, predecessors=given)
        settled = True
        for index in milestones:
            start = saved[index].start
            end_of_day = start - start % DAY + DAY
            instant = min(max(start, needed[2 * index]), end_of_day)
            settled &= instant == given[2 * index]
            given[2 * index] = given[2 * index + 1] = instant
        if settled:
            break
    return needed


def with_starts_held(
    project: Project, held: Mapping[str, Constraints], diagnostics: Diagnostics
) -> Project:
    """Add the typed starts to the activities' own constraints."""
    activities = list(project.activities)
    for index, activity in enumerate(activities):
        if typed := held.get(activity.id):
            own = activity.constraints or Constraints()
            dates = own._replace(start_after=max(typed.start_after or 0, own.start_after or -FAR))
            if typed.manual:
                dates = typed._replace(finish_after=own.finish_after, finish_by=own.finish_by)
            activities[index] = activity._replace(constraints=dates)

    if held:
        count = counted(len(held), "activity keeps its", "activities keep their")
        diagnostics.caveat(
            f"{count} start from the file, which the links do not explain: {listed([*held], 5)}. "
            "Otherwise give --starts ignore."
        )
    return replace(project, activities=activities)
