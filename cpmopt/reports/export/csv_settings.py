"""What a plan's dates rest on besides its rows, for a table that has no other sheets."""

import json
from collections import Counter
from collections.abc import Iterator

from cpmopt.model.calendar import ELAPSED, Calendar, length, to_datetime
from cpmopt.model.calendar_texts import exception_texts, week_text
from cpmopt.model.project import Project
from cpmopt.model.rules import Rules
from cpmopt.model.time import Instant
from cpmopt.readers.formats.exchange import exact
from cpmopt.readers.tables.vocabulary import LAG_SEPARATOR
from cpmopt.results.schedule import Timing


def calendar_labels(project: Project) -> dict[Calendar, str]:
    """What cells call each calendar: its work week, or its name if weeks do not tell all."""
    calendars = project.calendars()
    names = {each: each.name.replace(LAG_SEPARATOR, "/") for each in calendars}
    names[project.calendar] = "project"
    weeks = {each: week_text(each) for each in calendars if _is_told_by_week(each, project)}
    labels = names | weeks

    is_ambiguous = len({label.casefold() for label in labels.values()}) < len(labels)
    if is_ambiguous and not all(map(_is_plain, calendars)):
        return names
    return labels


def settings_cell(timing: Timing) -> str | None:
    """The start, the rules and the calendars as JSON. None where the rows give them all."""
    project = timing.project
    settings: dict[str, object] = {}
    if project.dated and min(_starts(timing)) != project.start:
        settings["start"] = f"{to_datetime(project.start):%Y-%m-%d %H:%M}"
    if project.status_date is not None:
        settings["status_date"] = exact(to_datetime(project.status_date).isoformat())
    if project.currency:
        settings["currency"] = project.currency
    if project.rules != Rules():
        settings |= project.rules.as_settings()

    if not all(map(_is_plain, project.calendars())):
        settings |= _beyond_the_week(project.calendar)
        settings["calendars"] = {
            label: {"workweek": week_text(calendar)} | _beyond_the_week(calendar)
            for calendar, label in calendar_labels(project).items()
            if calendar not in (project.calendar, ELAPSED)
        }
    return json.dumps(settings, ensure_ascii=False) if settings else None


def _starts(timing: Timing) -> Iterator[Instant]:
    """The instants of which a reader takes the earliest as the project's start."""
    yield min(timing.planned.start)
    for activity in timing.project.activities:
        if activity.constraints and activity.constraints.start_after is not None:
            yield activity.constraints.start_after


def _is_plain(calendar: Calendar) -> bool:
    """Whether its work week tells all of it."""
    return not calendar.exceptions and _has_usual_day(calendar)


def _is_told_by_week(calendar: Calendar, project: Project) -> bool:
    """Whether it is the project's calendar with its own work week, as a reader takes a week."""
    if calendar is ELAPSED:
        return True
    return calendar.exceptions == project.calendar.exceptions and _has_usual_day(calendar)


def _has_usual_day(calendar: Calendar) -> bool:
    """Whether a day of duration is as long as its commonest working day."""
    [(usual, _)] = Counter(filter(None, calendar.week)).most_common(1)
    return calendar.day_minutes == length(usual)


def _beyond_the_week(calendar: Calendar) -> dict[str, str]:
    exceptions = exception_texts(calendar)
    return {
        "hours_per_day": f"{calendar.day_minutes / 60:.15g}",
        "holidays": "; ".join(exceptions.holidays) or "none",
        "workdays": "; ".join(exceptions.workdays) or "none",
    }
