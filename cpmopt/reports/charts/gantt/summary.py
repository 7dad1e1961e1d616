"""A large job on one page: the top of its outline, and its longest path."""

from collections.abc import Sequence

from cpmopt.reports.programme import ProgrammeRow, programme
from cpmopt.results.plans import Plan
from cpmopt.results.schedule import Schedule, least_float

Line = ProgrammeRow | str  # a text is a caption across the chart

OUTLINE_SHARE = 0.55  # of the page's rows, at most
CAPTIONS = 2
GROWTH = 1.05  # of a stretch of the path, from one try to the next


def summary(
    schedule: Schedule, shown: Sequence[int], room: int, *, depth: int | None, of_changes: bool
) -> list[Line]:
    """At most `room` lines that stand for all the `shown` activities."""
    rows = {row.id: row for row in programme(schedule, shown, outlined=False)}
    path = [rows[name] for name in schedule.critical_path if name in rows]
    room -= CAPTIONS
    upper_room = max(int(room * OUTLINE_SHARE), room - len(path))

    lines: list[Line] = []
    if of_changes and isinstance(schedule, Plan):
        lines = _largest_changes(schedule, rows, upper_room)
    lines = lines or ["The work", *_outline(schedule, list(rows.values()), upper_room, depth)]
    if not path:
        return lines

    stretches = _stretches(path, room + 1 - len(lines))
    caption = f"The longest path: {len(path):,} activities"
    if len(stretches) < len(path):
        caption += ", with short ones joined"
    return [*lines, caption, *(_stretch_row(schedule, each) for each in stretches)]


def _largest_changes(plan: Plan, rows: dict[str, ProgrammeRow], room: int) -> list[Line]:
    changes = [change for change in plan.changes if change.id in rows]
    if not changes:
        return []
    changes.sort(key=lambda change: (-abs(change.extra_cost or 0), -change.delay))
    largest = sorted((rows[change.id] for change in changes[:room]), key=lambda row: row.start)
    return [f"The largest changes: {len(largest):,} of {len(changes):,}", *largest]


def _outline(
    schedule: Schedule, rows: list[ProgrammeRow], room: int, depth: int | None
) -> list[ProgrammeRow]:
    """The summaries, as deep as there is room for. Without any, the work is one bar."""
    shown = [row.position for row in rows]
    bands = [row for row in programme(schedule, shown, depth=depth) if row.is_summary]
    whole = _joined(schedule, rows, f"All {len(rows):,} activities")

    levels = 1
    while levels <= max((row.level for row in bands), default=0):
        if sum(row.level <= levels for row in bands) >= room:
            break
        levels += 1
    # One level that is cut short says more than a page with nothing but the project's name.
    if levels == 1 and sum(row.level == 0 for row in bands) == 1:
        levels = 2

    kept = [row for row in bands if row.level < levels]
    if not kept or len(kept[0].members) < len(rows):
        kept = [whole, *(row._replace(level=row.level + 1) for row in kept)]
    if len(kept) > room:
        rest = kept[room - 1 :]
        others = _joined(schedule, rest, f"{len(rest):,} more summaries")
        kept = [*kept[: room - 1], others._replace(level=rest[0].level)]
    return kept


def _stretches(path: list[ProgrammeRow], room: int) -> list[list[ProgrammeRow]]:
    """The path in at most `room` stretches, so that long activities keep rows of their own."""
    stretches = [[row] for row in path]
    longest = 1.0  # minutes
    while len(stretches) > room:
        stretches = [[path[0]]]
        for row in path[1:]:
            if row.finish - stretches[-1][0].start <= longest:
                stretches[-1].append(row)
            else:
                stretches.append([row])
        longest *= GROWTH * max(1, len(stretches) / room / 2)
    return stretches


def _stretch_row(schedule: Schedule, rows: list[ProgrammeRow]) -> ProgrammeRow:
    if len(rows) == 1:
        return rows[0]
    chief = max(rows, key=lambda row: row.days)
    name = f"({len(rows):,} joined) {chief.name or chief.id}"
    return _joined(schedule, rows, name)._replace(id=f"{rows[0].id}…", is_summary=False)


def _joined(schedule: Schedule, rows: Sequence[ProgrammeRow], name: str) -> ProgrammeRow:
    """One bar with the span of several."""
    assert schedule.timing
    columns = schedule.columns
    members = [index for row in rows for index in row.members]
    first = min(columns["start"][index] for index in members)
    last = max(columns["finish"][index] for index in members)
    finish = max(row.finish for row in rows)
    promised = [end for row in rows for end in row.baseline or ()]

    done = [row.done_until for row in rows if row.done_until is not None]
    return ProgrammeRow(
        id="",
        name=name,
        level=0,
        is_summary=True,
        position=members[0],
        members=members,
        start=min(row.start for row in rows),
        finish=finish,
        days=last - first,
        total_float=least_float(schedule.timing.project, columns["total_float"], members),
        is_critical=any(row.is_critical for row in rows),
        is_on_path=any(row.is_on_path for row in rows),
        done_until=max(done, default=None),
        baseline=(min(promised), max(promised)) if promised else None,
        is_rolled_up=True,
    )
