"""What a comparison of two revisions says. It stays short, and says where the rest is."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial
from heapq import nlargest
from itertools import groupby
from math import inf

from cpmopt.model.calendar import to_datetime
from cpmopt.reports.describe.schedules import named
from cpmopt.reports.document import (
    Document,
    Field,
    Listing,
    Sketch,
    View,
    day_name,
    last_day,
    money,
    number,
)
from cpmopt.reports.text import terminal_diff
from cpmopt.results.base import to_columns
from cpmopt.results.diff import Alteration, Bars, Diff, Effect, Match, Move, Rename, Span, Value
from cpmopt.results.schedule import Schedule
from cpmopt.support.numbers import tidy
from cpmopt.support.wording import counted, listed

# The most rows of each table in a report. JSON and the workbook have them all, and CSV the changes.
MOST_DRIVERS = 4  # of one kind
MOST_MILESTONES = 8
MOST_RENAMES = 5
MOST_CHANGES = 15
MOST_BARS = 12

_MOMENT = re.compile(r"^(\d{4}-\d\d-\d\d)T\d\d:\d\d$")
# How each cause follows "lost to", and "regained by".
_CAUSES = {
    "progress": ("progress", "progress"),
    "durations": ("longer durations", "changing durations"),
    "scope": ("changes of scope", "changing the scope"),
    "links": ("changed links", "changing links"),
    "constraints": ("changed constraints", "changing constraints"),
    "calendars": ("changed calendars", "changing calendars"),
    "other": ("other changes", "other changes"),
}


def describe_diff(diff: Diff, view: View) -> Document:
    milestones, renames = diff.milestones[:MOST_MILESTONES], diff.renames[:MOST_RENAMES]
    changes = _main_changes(diff)
    listings = [
        driver_table(_main_drivers(diff.drivers)),
        move_table(_part("Milestones that moved", milestones, diff.milestones), milestones),
        rename_table(_part("Perhaps renamed", renames, diff.renames), renames),
        Listing(_part("Changes", changes, diff.changes), _change_fields(changes)),
    ]
    remarks = []
    if len(diff.changes) > MOST_CHANGES or len(diff.milestones) > MOST_MILESTONES:
        remarks.append(
            ("The whole list", "the workbook (-o changes.xlsx) and the JSON have every row.")
        )
    if any(diff.causes.values()):
        remarks.append(
            ("Note", "The split depends on the order of the causes, and assigns no blame.")
        )

    filled = [listing for listing in listings if listing.fields[0].values]
    return Document(_title(diff), _lead(diff), _facts(diff), filled, _sketches(diff), remarks)


def _part(title: str, shown: Sequence[object], rows: Sequence[object]) -> str:
    return title if len(shown) == len(rows) else f"{title}: {len(shown)} of {len(rows):,}"


def _title(diff: Diff) -> str:
    old, new = (_name(each) for each in (diff.old, diff.new))
    return f"Changes to {new}" if old == new else f"Changes from {old} to {new}"


def _name(schedule: Schedule) -> str:
    assert schedule.timing
    return schedule.timing.project.name


def _lead(diff: Diff) -> str:
    parts = []
    for kind, days in diff.causes.items():
        lost, regained = _CAUSES[kind]
        gain = "regained" if any(each > 0 for each in diff.causes.values()) else "gained"
        if days:
            verb = f"lost to {lost}" if days > 0 else f"{gain} by {regained}"
            parts.append(f"{number(abs(days))} {verb}")

    if parts:
        return f"{_slip_text(diff)}: {', '.join(parts)}."
    if diff.changes:
        return f"{_slip_text(diff)}, after {counted(len(diff.changes), 'change')}."
    return f"{_slip_text(diff)}, and the plan has not been changed."


def _slip_text(diff: Diff) -> str:
    if diff.slip:
        days = f"{number(abs(diff.slip))} {'day' if abs(diff.slip) == 1 else 'days'}"
        return f"The finish is {days} {'later' if diff.slip > 0 else 'sooner'}"

    before, after = diff.finish_date_before, diff.finish_date
    if before and after and last_day(before).date() != last_day(after).date():
        return f"The finish moves to {day_name(last_day(after))}, but by no working day"
    return "The finish has not moved"


def finish_text(schedule: Schedule) -> str:
    if schedule.finish_date:
        return day_name(last_day(schedule.finish_date))
    return f"day {number(schedule.duration or 0)}"


def _facts(diff: Diff) -> list[tuple[str, str]]:
    facts = [("Finish", f"{finish_text(diff.new)}; it was {finish_text(diff.old)}")]
    if progress := _progress_text(diff):
        facts.append(("Progress", progress))
    if diff.cost or diff.cost_before:
        facts.append(("Cost", _cost_text(diff)))
    if diff.added or diff.removed:
        facts.append(("Activities", f"{diff.added:,} added and {diff.removed:,} removed"))
    if diff.changes:
        counts = Counter(change.kind for change in diff.changes)
        facts.append(("Changes", ", ".join(f"{kind} {count:,}" for kind, count in counts.items())))
    if diff.joined_path:
        facts.append(("Joined the longest path", listed(diff.joined_path)))
    if diff.left_path:
        facts.append(("Left the longest path", listed(diff.left_path)))
    return facts


def _cost_text(diff: Diff) -> str:
    if not diff.cost_change:
        return f"{money(diff.cost)}, as it was"
    direction = "more" if diff.cost_change > 0 else "less"
    return f"{money(diff.cost)}, which is {money(abs(diff.cost_change))} {direction}"


def _progress_text(diff: Diff) -> str:
    assert diff.old.timing and diff.new.timing
    old, new = diff.old.timing.project, diff.new.timing.project
    started = finished = 0
    for match in diff.matches:
        if match.new is not None:
            was = None if match.old is None else old.activities[match.old]
            now = new.activities[match.new]
            started += bool(now.progress) and not (was and was.progress)
            finished += now.finished and not (was and was.finished)

    parts = [f"{started:,} started and {finished:,} finished"] if started or finished else []
    if new.dated and new.data_date is not None and new.data_date != old.data_date:
        since = "" if old.data_date is None else f", from {day_name(to_datetime(old.data_date))}"
        parts.append(f"the data date is {day_name(to_datetime(new.data_date))}{since}")
    return "; ".join(parts)


def _main_drivers(drivers: Sequence[Effect]) -> list[Effect]:
    """The largest few of each kind, with one row for the others, so that the days still add up."""
    shown = []
    for kind, alike in groupby(drivers, lambda each: each.kind):
        effects = list(alike)
        if len(effects) > MOST_DRIVERS + 1:
            days = tidy(sum(each.days for each in effects[MOST_DRIVERS:]))
            effects[MOST_DRIVERS:] = [Effect(None, "the others", "rest", None, None, kind, days)]
        shown += effects
    return shown


def _main_changes(diff: Diff) -> list[Alteration]:
    """Some of each kind, in their order, so that a hundred new costs hide no new link."""
    places: Counter[str] = Counter()
    turns = []
    for change in diff.changes:
        turns.append(places[change.kind])
        places[change.kind] += 1
    chosen = sorted(range(len(turns)), key=turns.__getitem__)[:MOST_CHANGES]
    return [diff.changes[row] for row in sorted(chosen)]


def _value_text(value: Value, other: Value) -> str | None:
    """A value in short, unless only its hour or a far decimal tells it from the other."""

    def short(each: Value) -> str | None:
        return number(each) if isinstance(each, int | float) else each and _MOMENT.sub(r"\1", each)

    return str(value) if value is not None and short(value) == short(other) else short(value)


def _change_fields(changes: Sequence[Alteration]) -> list[Field]:
    befores = [_value_text(change.before, change.after) for change in changes]
    afters = [_value_text(change.after, change.before) for change in changes]
    whats = [None if each.field == "rest" else each.field.replace("_", " ") for each in changes]
    return [
        Field("Kind", [each.kind for each in changes], "id"),
        Field("Activity", list(map(_subject, changes)), "text"),
        Field("What", whats, "id"),
        Field("Before", befores, "text"),
        Field("After", afters, "text"),
    ]


def _subject(change: Alteration) -> str:
    names = dict.fromkeys(filter(None, (change.id, change.name)))
    return " ".join(names) or "the project"


def driver_table(drivers: Sequence[Effect]) -> Listing:
    days = Field("Days", [each.days for each in drivers], signed=True)
    return Listing("What moved the finish", [*_change_fields(drivers), days])


def move_table(title: str, moves: Sequence[Move]) -> Listing:
    columns = to_columns(moves, Move)
    finishes = [Field("Was", columns["finish_before"]), Field("Now", columns["finish"])]
    if any(columns["finish_date"]):
        finishes = [
            Field("Was", columns["finish_date_before"], "finish"),
            Field("Now", columns["finish_date"], "finish"),
        ]
    return Listing(title, [*named(columns), *finishes, Field("Days", columns["slip"], signed=True)])


def rename_table(title: str, renames: Sequence[Rename]) -> Listing:
    columns = to_columns(renames, Rename)
    fields = [
        Field("Removed", columns["before"], "id"),
        Field("Added", columns["after"], "id"),
        Field("Name", columns["name"], "text"),
        Field("They have", columns["reason"], "id"),
    ]
    return Listing(title, fields)


def telling_bars(diff: Diff, most: int) -> list[Bars]:
    """The bars of the activities that explain most, in the order of their starts."""
    drivers = {effect.id for effect in diff.drivers}
    milestones = {move.id for move in diff.milestones[:MOST_MILESTONES]}
    slips = {move.id: abs(move.slip) for move in diff.moves}

    def interest(bars: Bars) -> tuple[bool, bool, bool, float]:
        slip = slips.get(bars.id, inf)  # added and removed work has none
        return bars.id in drivers, bars.id in milestones, bars.is_on_path, slip

    chosen = nlargest(most, (_bars(diff, match) for match in diff.matches), key=interest)
    return sorted(chosen, key=lambda bars: bars.new or bars.old or (0, 0))


def _bars(diff: Diff, match: Match) -> Bars:
    def span(schedule: Schedule, index: int | None) -> Span | None:
        assert schedule.timing
        times = schedule.timing.planned
        return None if index is None else Span(times.start[index], times.finish[index])

    schedule, index = (diff.old, match.old or 0) if match.new is None else (diff.new, match.new)
    own_id, name = schedule.columns["id"][index], schedule.columns["name"][index]
    label = own_id if name in (None, own_id) else f"{own_id} {name}"
    is_on_path = schedule.columns["on_longest_path"][index]
    return Bars(own_id, label, span(diff.old, match.old), span(diff.new, match.new), is_on_path)


def _sketches(diff: Diff) -> list[Sketch]:
    sketches: list[Sketch] = []
    if diff.steps:
        sketches.append(partial(terminal_diff.waterfall, diff.steps))
    if diff.added or diff.removed or any(move.slip for move in diff.moves):
        sketches.append(partial(terminal_diff.old_and_new, telling_bars(diff, MOST_BARS)))
    return sketches
