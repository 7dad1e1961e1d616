"""The settings that shape a project: its start, its data date and its rules."""

from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from cpmopt.model.calendar import to_instant
from cpmopt.model.rules import PROGRAM_RULES, RULE_CHOICES, Habits, Rules
from cpmopt.readers.build.constraints import Stated
from cpmopt.readers.build.options import Options, own_order
from cpmopt.readers.settings import Settings, setting
from cpmopt.readers.tables.activities.saved_dates import SavedDates
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.dates import parse_date
from cpmopt.readers.values.numbers import BadValueError
from cpmopt.support.wording import listed

# Stands in for a faulty start, so that one fault is not reported as many.
_ANY_DAY = date(2001, 1, 1)


def find_start(
    values: Values, stated: Stated, settings: Settings, saved: SavedDates | None
) -> date | None:
    """The start setting, or else the earliest start date in the table."""
    diagnostics = values.diagnostics
    faults = saved.problems if saved else ()
    if faults and "start" in settings and "duration" in values.table:
        # Neither the start nor a duration rests on the saved dates.
        diagnostics.notice(f"Not compared: {faults[0]}")
    else:
        diagnostics.problems += faults

    def parse(text: str) -> date:
        return parse_date(text, own_order(text, diagnostics))

    if "start" in settings:
        return setting(settings, "start", parse, diagnostics) or _ANY_DAY

    dates = _start_dates(values, stated, saved)
    if not dates:
        return _ANY_DAY if faults else None
    start = min(dates, key=to_instant)
    diagnostics.notice(
        f"The project starts at the file's earliest start date, {start:%Y-%m-%d}. "
        "Give --start to change it."
    )
    return start


def _start_dates(values: Values, stated: Stated, saved: SavedDates | None) -> list[date]:
    """The table's dates by which the project must have started."""
    floors = (each.when for each in stated.dates if each.field == "start_after")
    dates = [when for when in floors if isinstance(when, date)]
    dates += filter(None, values.dates("actual_start") + values.dates("actual_finish"))
    if saved:
        dates += filter(None, saved.starts)
    elif values.table.saved:
        dates += filter(None, values.dates("start"))
    return dates


def read_data_date(settings: Settings, values: Values, options: Options) -> int | None:
    """The setting, or else the one date in the table's own column."""
    column = values.table.columns.get("data_date")
    if "data_date" in settings or column is None:
        return options.value(settings, "data_date", options.start)

    rows = {when: row for row, when in enumerate(values.whens("data_date")) if when is not None}
    if not rows:
        return None
    when, row = next(iter(rows.items()))
    try:
        if len(rows) > 1:
            raise BadValueError("is one of several data dates. Give --data-date.")
        return options.timeline.as_start(when)
    except BadValueError as error:
        values.diagnostics.problems.append(column.fault(row, error))
        return None


def habits_of(settings: Settings) -> Habits:
    """The habits of the program that is named. A faulty name is reported with the rules."""
    named = settings["rules"].text.lower() if "rules" in settings else ""
    return PROGRAM_RULES.get(named, Rules()).habits


def read_rules(settings: Settings, options: Options) -> Rules:
    """A program's rules, with any that are named changed."""
    diagnostics = options.diagnostics

    def choice(name: str, text: str) -> str:
        if text.lower() not in RULE_CHOICES[name]:
            raise BadValueError(f"is not one of {listed(RULE_CHOICES[name])}. Write one of them.")
        return text.lower()

    named = {
        name: setting(settings, name, partial(choice, name), diagnostics) for name in RULE_CHOICES
    }
    stated: dict[str, Any] = {name: value for name, value in named.items() if value}
    if days := options.value(settings, "critical_float", options.days):
        stated["critical_float"] = round(days * options.timeline.calendars[0].day_minutes)
    rules = replace(PROGRAM_RULES[stated.get("rules", "cpmopt")], **stated)

    if rules != Rules():
        shown = [f"{name} {value}" for name, value in rules.as_settings().items()]
        lag_calendar = settings.get("lag_calendar")
        if lag_calendar and lag_calendar.text:
            shown.append(f"lag_calendar {lag_calendar.text}")
        diagnostics.notice(f"In force: {', '.join(shown)}.")
    return rules
