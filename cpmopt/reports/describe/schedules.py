"""What a schedule says."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial

from cpmopt.cpm.schedule import misses_deadline
from cpmopt.model.calendar import to_datetime
from cpmopt.model.time import Days
from cpmopt.reports.document import (
    Document,
    Field,
    Listing,
    Sketch,
    View,
    day_name,
    days,
    last_day,
    number,
)
from cpmopt.reports.roll_up import bar_label, rolled_up
from cpmopt.reports.text.terminal_gantt import gantt
from cpmopt.results.base import Columns, to_columns
from cpmopt.results.plans import Plan
from cpmopt.results.schedule import Difference, Schedule
from cpmopt.support.wording import counted

SORTS = ("start", "id", "file", "float")
# A longer critical path is shown by its head and its tail.
LONGEST_CHAIN = 40
CHAIN_HEAD = 25
CHAIN_TAIL = 10
_LEAST_MARGIN: Days = 1e-5  # less to spare is a solver's noise


def describe_schedule(schedule: Schedule, view: View) -> Document:
    assert schedule.timing
    name = schedule.timing.project.name
    document = replace(schedule_body(schedule, view), title=name, facts=schedule_facts(schedule))
    if not schedule.lists_differences:
        return document

    compared = schedule.compared or 0
    activities = counted(compared, "activity", "activities")
    lead = f"All the saved dates agree for {_agreeing(schedule):,} of {activities}."
    listings = [_difference_table(schedule.differences)] if schedule.differences else []
    return replace(document, lead=lead, listings=listings)


def schedule_body(schedule: Schedule, view: View) -> Document:
    """The tables of activities and summaries, and with --gantt the bar chart."""
    rows = chosen_rows(schedule.columns, view, "start")
    has_outline = bool(schedule.summary_columns["id"])
    if has_outline and view.paperwork.depth:
        columns = rolled_up(schedule, rows, view.paperwork.depth)
        listings = [_outline_table(columns)]
    else:
        columns = picked(schedule.columns, rows)
        listings = [_float_table(schedule, columns)]
        if has_outline and not view.critical:
            listings.append(_summary_table(schedule.summary_columns))

    sketches = [_bar_chart(schedule, columns)] if view.gantt else []
    return Document("", listings=listings, sketches=sketches)


def _bar_chart(schedule: Schedule, shown: Columns) -> Sketch:
    if "label" not in shown:
        shown = {**shown, "label": list(map(bar_label, shown["id"], shown["name"]))}
    whole = max(*schedule.columns["finish"], *schedule.columns["late_finish"])
    return partial(gantt, shown, whole, schedule.deadline, crews=_chooses_crews(schedule))


def _chooses_crews(schedule: Schedule) -> bool:
    if not isinstance(schedule, Plan):
        return False
    has_new_crews = any(change.crew != change.crew_before for change in schedule.changes)
    return has_new_crews or schedule.command in ("crew", "supervise")


def chosen_rows(columns: Columns, view: View, default: str) -> list[int]:
    """The activities that the view shows, in its order or else in the default one of SORTS."""
    rows = list(range(len(columns.get("id", ()))))
    if view.critical:
        rows = [row for row in rows if columns["critical"][row]]

    sort = view.sort or default
    if sort == "file" or not rows:
        return rows
    if sort == "id":
        return sorted(rows, key=lambda row: _natural_key(columns["id"][row]))

    # Each sort breaks its ties by the one before.
    rows.sort(key=lambda row: (columns["start"][row], columns["finish"][row]))
    if columns["start_date"][rows[0]]:  # days off share an offset
        rows.sort(key=columns["start_date"].__getitem__)
    if sort == "float":
        rows.sort(key=columns["total_float"].__getitem__)
    return rows


def _natural_key(text: str) -> list[tuple[int, str]]:
    """A key under which A2 comes before A10."""
    key = []
    for position, part in enumerate(re.split(r"([0-9]+)", text.casefold())):
        if position % 2:  # digits, which may be too many for int()
            digits = part.lstrip("0")
            key.append((len(digits), digits))
        else:
            key.append((0, part))
    return key


def picked(columns: Columns, rows: Sequence[int]) -> Columns:
    """These rows of a table, in this order."""
    return {name: [values[row] for row in rows] for name, values in columns.items()}


def named(columns: Columns) -> list[Field]:
    """The id, and the name where there are names."""
    fields = [Field("ID", columns["id"], "id")]
    pairs = zip(columns["id"], columns["name"], strict=True)
    if any(name not in (None, own_id) for own_id, name in pairs):
        fields.append(Field("Name", columns["name"], "text"))
    return fields


def span(columns: Columns, prefix: str = "", spare: int = 0) -> list[Field]:
    """A start and a finish: dates where there are dates, else day numbers."""
    start_title = f"{prefix}start".replace("_", " ").capitalize()
    finish_title = f"{prefix}finish".replace("_", " ").capitalize()
    starts = columns[f"{prefix}start_date"]
    if not any(starts):
        return [
            Field(start_title, columns[f"{prefix}start"], spare=spare),
            Field(finish_title, columns[f"{prefix}finish"], spare=spare),
        ]

    finishes = list(map(_shown_finish, starts, columns[f"{prefix}finish_date"]))
    return [
        Field(start_title, starts, "start", spare),
        Field(finish_title, finishes, "finish", spare),
    ]


def _shown_finish(start: datetime, finish: datetime) -> datetime:
    """The finish, moved on where a milestone at midnight would end the day before it starts."""
    if start == finish and finish.hour == finish.minute == 0:
        return finish.replace(minute=1)
    return finish


def _float_table(schedule: Schedule, columns: Columns) -> Listing:
    late_spare = 1 if schedule.start_date is None else 3  # dates are wide, so they go first
    fields = [
        *named(columns),
        Field("Days", columns["duration"]),
        *_option_fields(columns),
        *span(columns),
        *span(columns, "late_", late_spare),
        Field("Total float", columns["total_float"]),
        Field("Free float", columns["free_float"]),
        Field("Safety float", columns["safety_float"], spare=2),
        Field("Indep. float", columns["independent_float"], spare=2),
    ]
    return Listing("Activities", fields, columns["critical"], "critical: no float, or less")


def _option_fields(columns: Columns) -> list[Field]:
    return [Field("Option", columns["option"], spare=2)] if any(columns["option"]) else []


def _summary_table(columns: Columns) -> Listing:
    fields = [
        *named(columns),
        Field("Days", columns["duration"]),
        *span(columns),
        Field("Total float", columns["total_float"]),
    ]
    return Listing("Summaries", fields)


def _outline_table(columns: Columns) -> Listing:
    legend = "critical: no float, or less; a summary is marked if any of its work is"
    return Listing("Activities", _summary_table(columns).fields, columns["critical"], legend)


def _difference_table(differences: Sequence[Difference]) -> Listing:
    columns = to_columns(differences, Difference)
    dates = [name.removesuffix("_date").replace("_", " ") for name in columns["field"]]
    fields = [
        Field("ID", columns["id"], "id"),
        Field("Name", columns["name"], "text", spare=1),
        Field("Date", dates, "id"),
        Field("Saved", columns["saved"], "id"),
        Field("Computed", columns["computed"], "id"),
    ]
    return Listing("Differences", fields)


def schedule_facts(schedule: Schedule) -> list[tuple[str, str]]:
    facts = [("Duration", days(schedule.duration or 0)), *_date_facts(schedule)]
    if schedule.deadline is not None:
        facts.append(("Deadline", _deadline_text(schedule, schedule.deadline)))
    if schedule.compared is not None:
        facts.append(("Saved dates", _agreement_text(schedule, schedule.compared)))

    facts.append(("Critical path", _chain_text(schedule.critical_path)))
    facts.append(("Activities", _tally(schedule.columns)))
    return facts


def _date_facts(schedule: Schedule) -> list[tuple[str, str]]:
    if not schedule.start_date:
        return []

    facts = []
    if schedule.finish_date:
        finish = last_day(schedule.finish_date) if schedule.duration else schedule.finish_date
        facts += [("Start", day_name(schedule.start_date)), ("Finish", day_name(finish))]
    if schedule.timing and (data_date := schedule.timing.project.data_date) is not None:
        facts.append(("Data date", day_name(to_datetime(data_date))))
    return facts


def _deadline_text(schedule: Schedule, deadline: Days) -> str:
    margin = deadline - (schedule.duration or 0)
    if schedule.timing and misses_deadline(schedule.timing):
        verdict = f"missed by {days(-margin)}" if margin else "missed by work on days off"
    elif margin > _LEAST_MARGIN:
        verdict = f"met with {days(margin)} to spare"
    else:
        verdict = "met"
    project = schedule.timing.project if schedule.timing else None
    if project and project.dated and project.contract.deadline is not None:
        return (
            f"{day_name(project.contract.day_of('deadline'))} (day {number(deadline)}), {verdict}"
        )
    return f"day {number(deadline)}, {verdict}"


def _agreeing(schedule: Schedule) -> int:
    """How many activities have the dates that the file saved."""
    return (schedule.compared or 0) - (schedule.differing or 0)


def _agreement_text(schedule: Schedule, compared: int) -> str:
    activities = counted(compared, "activity", "activities")
    text = f"{_agreeing(schedule):,} of {activities} agree with the file"

    if schedule.timing and not schedule.timing.project.is_as_saved:
        return f"{text}, which had another start or other values"
    if isinstance(schedule, Plan):
        return f"{text}, before this plan's changes"
    if schedule.differing and not schedule.lists_differences:
        return f"{text}; --compare lists the rest"
    return text


def _chain_text(ids: Sequence[str]) -> str:
    if len(ids) > LONGEST_CHAIN:
        left_out = len(ids) - CHAIN_HEAD - CHAIN_TAIL
        ids = [*ids[:CHAIN_HEAD], f"({left_out:,} more)", *ids[-CHAIN_TAIL:]]
    return " > ".join(ids)


def _tally(columns: Columns) -> str:
    """How many activities there are, and how many are critical or late."""
    text = f"{len(columns['id']):,}, of which {sum(columns['critical']):,} critical"
    if late := sum(total_float < 0 for total_float in columns["total_float"]):
        text += f" and {late:,} with negative float"
    return text
