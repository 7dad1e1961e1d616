"""Tidying the activity table: what its doubtful columns mean, and which rows are activities."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cpmopt.model.errors import InputError, listed, quoted
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.limits import MOST_ACTIVITIES, SPARE_ROWS
from cpmopt.readers.reading import Reading
from cpmopt.readers.tables.activities.implied_columns import gathered
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.tables.layout import is_total, read_table, report_columns
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.vocabulary import ACTIVITIES
from cpmopt.readers.values.numbers import is_nothing, parse_number

_LINKING = ("predecessors", "successors", "from", "to")
_LINK_TYPE = re.compile(r"(?i)\W*([fs][fs]\W*)+|(finish|start)\W*(to\W*)?(finish|start)")


def read_activities(grid: Grid, reading: Reading) -> Table:
    if len(grid.rows) > MOST_ACTIVITIES and sum(map(any, grid.rows)) > MOST_ACTIVITIES + SPARE_ROWS:
        raise InputError(
            f"{grid.label} has more than {MOST_ACTIVITIES:,} activities. Split the project."
        )
    table = read_table(grid, ACTIVITIES, reading, reading.hints.columns)
    table = gathered(settle_columns(table, reading), reading)
    table = _without_notes(_with_ids(table, reading), reading)
    report_columns(table, reading)
    if not len(table):
        reading.problems.append(f"{grid.label} has no activities. Add rows below the header.")
        reading.stop_at_problems()
    return table


def settle_columns(table: Table, reading: Reading) -> Table:
    """Decide the columns whose header has two meanings, and say which was taken."""
    columns, extras, chosen = dict(table.columns), list(table.extras), reading.hints.columns

    def say(name: str, meaning: str, other: str) -> None:
        header = columns[name].header
        reading.notice(
            f"The column {quoted(header)} was read as {meaning}. "
            f"Otherwise give --column {quoted(f'{other}={header}')}."
        )

    kinds = columns.get("link_type")
    if kinds and "link_type" not in chosen and not any(map(_LINK_TYPE.fullmatch, set(kinds.cells))):
        extras.append(columns.pop("link_type"))
    if daily := columns.pop("daily_cost", None):
        crashes = "crash_duration" in columns or "crash_limit" in columns
        if crashes and not columns.keys() & {"cost_slope", "crash_cost"}:
            columns["cost_slope"] = daily
            say("cost_slope", "the cost of each day saved", "running_cost")
        elif not crashes and not columns.keys() & {"running_cost", "normal_cost"}:
            columns["running_cost"] = daily
            say("running_cost", "the cost of each day worked", "cost_slope")
        else:
            extras.append(daily)
    for name, words, meaning, other in (
        ("crash_cost", {"crash", "cost"}, "the total cost at the crash duration", "cost_slope"),
        ("normal_cost", {"cost"}, "the activity's total cost, not a daily one", "running_cost"),
    ):
        column = columns.get(name)
        doubtful = column and column.header != name and set(heading(column.header).words) == words
        if doubtful and name not in chosen:
            say(name, meaning, other)
    return replace(table, columns=columns, extras=sorted(extras, key=lambda each: each.position))


def _with_ids(table: Table, reading: Reading) -> Table:
    columns = dict(table.columns)
    if "id" not in columns:
        stand_in = next((name for name in ("wbs", "name") if name in columns), None)
        if "from" in columns and "to" in columns:
            tails, heads = columns["from"].cells, columns["to"].cells
            names = table.cells(stand_in or "name")
            if not all(names) or len(set(names)) < len(names):
                arrows = zip(tails, heads, strict=True)
                names = [a if is_total(a) else a and b and f"{a}-{b}" for a, b in arrows]
            columns["id"] = replace(columns[stand_in or "from"], cells=names)
        else:
            columns["id"] = columns[stand_in or "from"]
    ids = columns["id"]
    if not columns.keys() & _LINKING and all(re.fullmatch(r"\d+ ?- ?\d+", c) for c in ids.cells):
        reading.notice("Ids such as 1-2 were read as the events of an arrow diagram.")
        for end, name in enumerate(("from", "to")):
            columns[name] = replace(ids, cells=[cell.split("-")[end].strip() for cell in ids.cells])
    return replace(table, columns=columns)


def _without_notes(table: Table, reading: Reading) -> Table:
    """Leave out totals, headings and footnotes. A row that may be work is never left out."""
    ids, names = table.cells("id"), table.cells("name")
    timed = [table.cells(name) for name in ("duration", "work", "duration_1") if name in table]
    linked = [table.cells(name) for name in _LINKING if name in table]
    every = [column.cells for column in (*table.columns.values(), *table.extras)]
    last_timed = len(table) - 1
    while last_timed >= 0 and not any(cells[last_timed] for cells in timed):
        last_timed -= 1

    def is_note(row: int) -> bool:
        labelled = is_total(ids[row]) or (
            not ids[row] and any(is_total(cells[row]) for cells in every)
        )
        if row == last_timed and (labelled or not ids[row] + names[row]) and _is_sum(timed[0], row):
            return True
        if not all(is_nothing(cells[row]) for cells in linked):
            return False
        if is_total(ids[row]):
            return not any(ids[row] in cell for cells in linked for cell in cells)
        if not ids[row]:
            return (
                labelled or names[row].startswith("Total") or not any(each[row] for each in timed)
            )
        alone = {cells[row] for cells in every} <= {ids[row], ""}
        apart = table.lines[row] - table.lines[last_timed] > row - last_timed
        prose = ids[row][0] in "#*`" or ":" in ids[row] or len(ids[row]) > 60
        return alone and (prose or (row > last_timed and apart))

    doubtful = [
        row
        for row, (name, time) in enumerate(zip(ids, timed[0], strict=True))
        if not name or not time or (name[0] in "TtSsGgPp" and is_total(name))
    ]
    notes = [] if table.saved else [row for row in doubtful if is_note(row)]
    if not table.saved:
        notes = sorted({*notes, *_named_totals(table, timed[0], linked, set(notes))})
    if not notes:
        return table
    shown = [f"{table.lines[row]} ({quoted(names[row] or ids[row], 25)})" for row in notes]
    reading.notice(f"{table.grid.where} {listed(shown)}: skipped, being a total or a note.")
    skipped = set(notes)
    return table.only([row for row in range(len(table)) if row not in skipped])


def _named_totals(
    table: Table, times: Sequence[str], linked: list[Sequence[str]], notes: set[int]
) -> Iterator[int]:
    """Unlinked rows that are called a total, or "Total something" and add up the rows above."""
    ids = table.cells("id")
    labels = table.cells("name") if "name" in table else ids
    if "total" not in "".join(labels).lower():
        return
    named = {word for cells in linked for cell in cells for word in re.findall(r"[\w.]+", cell)}
    lists = "\n".join(cell for cells in linked for cell in cells)
    work: list[str] = []
    since = 0  # where the work after the last total begins
    for row, label in enumerate(labels):
        if row in notes or (
            re.search(r"(?i)^(sub|grand)?[- ]?totals?\b|\b(sub-?)?totals?:?$", label)
            and all(is_nothing(cells[row]) for cells in linked)
            and ids[row] not in named
            and label not in lists
            and (
                is_total(label)
                or any(_is_sum([*part, times[row]], len(part)) for part in (work[since:], work))
            )
        ):
            since = len(work)
            yield row
        else:
            work.append(times[row])


def _is_sum(cells: Sequence[str], row: int) -> bool:
    try:
        *parts, whole = (parse_number(cell, ".") for cell in cells[: row + 1] if cell)
    except ValueError:
        return False
    return len(parts) > 1 and abs(sum(parts) - whole) < 1e-6
