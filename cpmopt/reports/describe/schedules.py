"""What a schedule and an explanation say."""

import re
from collections.abc import Sequence
from functools import partial

from cpmopt.cpm.schedule import misses_deadline
from cpmopt.model.calendar import to_datetime
from cpmopt.reports.document import Document, Field, Listing, View, day_name, days, last_day, number
from cpmopt.reports.text.terminal_gantt import gantt
from cpmopt.results.base import Columns, to_columns
from cpmopt.results.explanation import Explanation, Step
from cpmopt.results.schedule import Difference, Schedule
from cpmopt.support.wording import counted

SORTS = ("start", "id", "file", "float")
LONGEST_CHAIN = 40


def natural(text: str) -> list[tuple[int, str]]:
    """A key under which A2 comes before A10."""
    parts = re.split(r"([0-9]+)", text.casefold())
    return [(len(p.lstrip("0")), p.lstrip("0")) if at % 2 else (0, p) for at, p in enumerate(parts)]


def chosen_rows(columns: Columns, view: View, default: str) -> list[int]:
    rows = list(range(len(columns.get("id", ()))))
    if view.critical:
        rows = [row for row in rows if columns["critical"][row]]
    sort = view.sort or default
    if sort == "id":
        rows.sort(key=lambda row: natural(columns["id"][row]))
    elif sort != "file" and rows:
        rows.sort(key=lambda row: (columns["start"][row], columns["finish"][row]))
        if columns["start_date"][rows[0]]:  # days off share an offset
            rows.sort(key=columns["start_date"].__getitem__)
        if sort == "float":
            rows.sort(key=columns["total_float"].__getitem__)
    return rows


def picked(columns: Columns, rows: Sequence[int]) -> Columns:
    return {name: [values[row] for row in rows] for name, values in columns.items()}


def named(columns: Columns) -> list[Field]:
    """The id, and the name where there are names."""
    fields = [Field("ID", columns["id"], "id")]
    if any(
        name not in (None, own) for name, own in zip(columns["name"], columns["id"], strict=True)
    ):
        fields.append(Field("Name", columns["name"], "text"))
    return fields


def span(columns: Columns, prefix: str = "", spare: int = 0) -> list[Field]:
    """A start and a finish: dates where there are dates, else day numbers."""
    start, finish = f"{prefix}start", f"{prefix}finish"
    titles = [name.replace("_", " ").capitalize() for name in (start, finish)]
    if not any(columns[f"{start}_date"]):
        return [
            Field(t, columns[n], spare=spare) for t, n in zip(titles, (start, finish), strict=True)
        ]
    # A milestone at midnight must not finish on the day before it starts.
    starts, finishes = columns[f"{start}_date"], columns[f"{finish}_date"]
    finishes = [
        b.replace(minute=1) if a == b and not b.hour + b.minute else b
        for a, b in zip(starts, finishes, strict=True)
    ]
    return [Field(titles[0], starts, "start", spare), Field(titles[1], finishes, "finish", spare)]


def float_table(schedule: Schedule, rows: Sequence[int]) -> Listing:
    columns = picked(schedule.columns, rows)
    dated = schedule.start_date is not None
    fields = [
        *named(columns),
        Field("Days", columns["duration"]),
        *span(columns),
        *span(columns, "late_", 3 if dated else 1),
        Field("Total float", columns["total_float"]),
        Field("Free float", columns["free_float"]),
        Field("Safety float", columns["safety_float"], spare=2),
        Field("Indep. float", columns["independent_float"], spare=2),
    ]
    return Listing("Activities", fields, columns["critical"], "critical: no float, or less")


def summary_table(schedule: Schedule) -> Listing:
    columns = schedule.summary_columns
    fields = [*named(columns), Field("Days", columns["duration"]), *span(columns)]
    return Listing("Summaries", [*fields, Field("Total float", columns["total_float"])])


def chain_text(ids: Sequence[str]) -> str:
    if len(ids) > LONGEST_CHAIN:
        ids = [*ids[:25], f"({len(ids) - 35:,} more)", *ids[-10:]]
    return " > ".join(ids)


def schedule_facts(schedule: Schedule) -> list[tuple[str, str]]:
    columns, duration = schedule.columns, schedule.duration or 0
    facts = [("Duration", days(duration))]
    if schedule.start_date and schedule.finish_date:
        finish = last_day(schedule.finish_date) if duration else schedule.finish_date
        facts += [("Start", day_name(schedule.start_date)), ("Finish", day_name(finish))]
    if (
        schedule.timing
        and (now := schedule.timing.project.data_date) is not None
        and schedule.start_date
    ):
        facts.append(("Data date", day_name(to_datetime(now))))
    if schedule.deadline is not None:
        margin = schedule.deadline - duration
        verdict = f"met with {days(margin)} to spare" if margin > 1e-5 else "met"
        if schedule.timing and misses_deadline(schedule.timing):
            verdict = f"missed by {days(-margin)}" if margin else "missed by work on days off"
        facts.append(("Deadline", f"day {number(schedule.deadline)}, {verdict}"))
    if schedule.compared is not None:
        facts.append(("Saved dates", _agreement(schedule)))
    facts.append(("Critical path", chain_text(schedule.critical_path)))
    count, late = len(columns["id"]), sum(each < 0 for each in columns["total_float"])
    tally = f"{count:,}, of which {sum(columns['critical']):,} critical"
    return [*facts, ("Activities", tally + f" and {late:,} with negative float" * bool(late))]


def _agreement(schedule: Schedule) -> str:
    compared = schedule.compared or 0
    agree = compared - (schedule.differing or 0)
    text = f"{agree:,} of {counted(compared, 'activity', 'activities')} agree with the file"
    if schedule.timing and not schedule.timing.project.is_as_saved:
        return f"{text}, which had another start or other values"
    if schedule.command != "schedule":
        return f"{text}, before this plan's changes"
    return (
        f"{text}; --compare lists the rest"
        if agree < compared and not schedule.lists_differences
        else text
    )


def schedule_body(schedule: Schedule, view: View) -> Document:
    """The table of activities, and with --gantt the bar chart."""
    rows = chosen_rows(schedule.columns, view, "start")
    listings = [float_table(schedule, rows)]
    if schedule.summary_columns["id"] and not view.critical:
        listings.append(summary_table(schedule))
    return Document("", listings=listings, sketches=[partial(gantt, schedule, rows)] * view.gantt)


def describe_schedule(schedule: Schedule, view: View) -> Document:
    assert schedule.timing
    body, title = schedule_body(schedule, view), f"Schedule of {schedule.timing.project.name}"
    if not schedule.lists_differences:
        return Document(title, "", schedule_facts(schedule), body.listings, body.sketches)
    compared = schedule.compared or 0
    agree = compared - (schedule.differing or 0)
    lead = f"All the saved dates agree for {agree:,} of {compared:,} activities."
    columns = to_columns(schedule.differences, Difference)
    fields = [Field("ID", columns["id"], "id"), Field("Name", columns["name"], "text", spare=1)]
    fields.append(Field("Date", [name[:-5].replace("_", " ") for name in columns["field"]], "id"))
    fields += [Field(name.capitalize(), columns[name], "id") for name in ("saved", "computed")]
    listings = [Listing("Differences", fields)] * bool(schedule.differences)
    return Document(title, lead, schedule_facts(schedule), listings, body.sketches)


def describe_explanation(activity: Explanation, view: View) -> Document:
    listings = []
    for dates, title in (("early", "Why it starts no sooner"), ("late", "Why it may end no later")):
        columns = to_columns([step for step in activity.steps if step.dates == dates], Step)
        causes = [
            f"{first}; also {others}" if others else first
            for first, others in zip(columns["set_by"], columns["also"], strict=True)
        ]
        ends = [
            Field(f"{dates.capitalize()} {each.title.lower()}", each.values, each.kind)
            for each in span(columns)
        ]
        listings.append(Listing(title, [*named(columns), *ends, Field("Set by", causes, "id")]))
    when = day_name(activity.start_date) if activity.start_date else f"day {number(activity.start)}"
    lead = (
        f"{activity.id} can start on {when}, and has {days(activity.total_float)} of total float."
    )
    facts = [
        ("Duration", counted(activity.duration, "working day")),
        ("Free float", days(activity.free_float)),
        ("Critical", "yes" if activity.critical else "no"),
        ("On the longest path", "yes" if activity.on_longest_path else "no"),
    ]
    return Document(f"{activity.id} {activity.name or ''}".strip(), lead, facts, listings)
