"""A batch's scenarios, as cost against finish date or duration."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cpmopt.reports.charts.bars import bar_chart
from cpmopt.reports.charts.canvas import (
    BLUE,
    GREY,
    MARGIN,
    RED,
    Box,
    clipped,
    dot_key,
    in_currency,
)
from cpmopt.reports.charts.sheet import Sheet, add_panel
from cpmopt.reports.document import Document, day_name, last_day
from cpmopt.results.comparison import TIME_MEASURES, Comparison, Row, are_dated

MOST_LABELS = 26
FRONTIER_LABELS = 12
DATE_MARGIN = 3  # days on each side, so that no tick is a time of day
_KEYS = {RED: "Best", BLUE: "Other", GREY: "Fails a requirement"}
_MARKERS = {RED: "D", BLUE: "o", GREY: "X"}  # which tell them apart without colour
_LEADER = {
    "arrowstyle": "-",
    "color": "#c5cbd1",
    "linewidth": 0.6,
    "relpos": (0, 0.5),
    "shrinkB": 4,
}


def scenario_chart(comparison: Comparison, document: Document) -> Figure:
    """The scenarios of the commonest measure: as dots, or as bars if they have one figure."""
    answered = list(filter(_is_answered, comparison.scenarios))
    measure = _commonest_measure(answered)
    rows = [_at_p80(row) for row in answered if row.measure == measure]

    note = ""
    count = len(comparison.scenarios)
    if len(rows) < count:
        note = f"Not drawn, having no {measure}: {count - len(rows):,} of {count:,}."

    title = measure.capitalize()
    if measure.endswith(("cost", "value")):
        title = in_currency(title, document)

    if rows and measure in TIME_MEASURES and are_dated(rows):
        return _finish_bars(document, rows, note)
    if measure in ("duration", "P80 duration") or any(row.duration is None for row in rows):
        amounts = [(row.name, _amount(row)) for row in rows]
        return bar_chart(document, title, amounts, note)
    sheet = Sheet(document, 5.7, note=note)
    _scatter(sheet, title, rows, comparison.baseline)
    return sheet.figure


def _at_p80(row: Row) -> Row:
    """A simulated scenario is drawn at its P80 duration, and not at the planned one."""
    if row.p80_duration is None:
        return row
    return replace(row, duration=row.p80_duration, finish_date=None)


def _finish_bars(document: Document, rows: Sequence[Row], note: str) -> Figure:
    """How long after the first to finish each scenario does."""
    first = min(last_day(row.finish_date) for row in rows if row.finish_date)
    amounts = [(row.name, (_last_date(row) - first.date()).days) for row in rows]
    title = f"Calendar days after the first finish, {day_name(first)}"
    return bar_chart(document, title, amounts, note)


def _last_date(row: Row) -> date:
    assert row.finish_date
    return last_day(row.finish_date).date()


def _times(rows: Sequence[Row]) -> dict[str, float]:
    """Each scenario's place along the axis: a date's ordinal, or working days."""
    if are_dated(rows):
        return {row.name: _last_date(row).toordinal() for row in rows}
    return {row.name: row.duration or 0 for row in rows}


def _show_dates(axes: Any) -> None:
    first, last = axes.dataLim.intervalx  # the limits round one dot span centuries
    axes.set_xlim(first - DATE_MARGIN, last + DATE_MARGIN)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.xaxis.set_major_formatter(lambda day, _: date.fromordinal(round(day)).isoformat())
    axes.set_xlabel("Finish date")


def _is_answered(row: Row) -> bool:
    return bool(row.measure) and (row.objective is not None or row.duration is not None)


def _commonest_measure(rows: Sequence[Row]) -> str:
    counts = Counter(row.measure or "" for row in rows if row.objective is not None)
    return max(counts, key=counts.__getitem__, default="duration")


def _objective(row: Row) -> float:
    return row.objective or 0


def _amount(row: Row) -> float:
    """A scenario's objective, or without one its duration."""
    if row.objective is None:
        return row.duration or 0
    return _objective(row)


def _colour(row: Row) -> str:
    if row.best:
        return RED
    return GREY if row.exit_code else BLUE


def _scatter(sheet: Sheet, title: str, rows: Sequence[Row], baseline: str | None) -> None:
    times = _times(rows)
    values = list(map(_objective, rows))

    axes = add_panel(sheet, Box(MARGIN, 0.05, 7.3, 5.2), title, values)
    keys = []
    for colour, marker in _MARKERS.items():
        dots = [(times[row.name], _objective(row)) for row in rows if _colour(row) == colour]
        if dots:
            axes.scatter(*zip(*dots, strict=True), c=colour, marker=marker, s=30, zorder=3)
            keys.append(dot_key(_KEYS[colour], colour, marker=marker))
    if are_dated(rows):
        _show_dates(axes)
    else:
        axes.set_xlabel("Duration in working days")
    _name_dots(axes, rows, baseline)
    sheet.legend(keys)


def _name_dots(axes: Any, rows: Sequence[Row], baseline: str | None) -> None:
    """Write names in a column beside the axes, each with a line to its dot."""
    times = _times(rows)
    named = sorted(_worth_naming(rows, baseline), key=_objective)
    low, high = axes.get_ylim()
    wanted = [(_objective(row) - low) / (high - low) for row in named]
    heights = _spread(wanted, gap=1 / (MOST_LABELS + 1))

    for row, height in zip(named, heights, strict=True):
        text = clipped(row.name, 2.6, 8)
        if row.name == baseline:
            text += " (baseline)"
        axes.annotate(
            text,
            xy=(times[row.name], row.objective),
            xytext=(1.05, height),
            textcoords="axes fraction",
            arrowprops=_LEADER,
            size=8,
            va="center",
            color=_colour(row),
            zorder=2,
        )


def _worth_naming(rows: Sequence[Row], baseline: str | None) -> Sequence[Row]:
    """All of a few. Of many: the best, the baseline, and those unbeaten on both counts."""
    if len(rows) <= MOST_LABELS:
        return rows

    times = _times(rows)
    frontier: list[Row] = []
    for row in sorted(rows, key=lambda row: (times[row.name], row.objective)):
        if not frontier or _objective(row) < _objective(frontier[-1]):
            frontier.append(row)

    picked = [row for row in rows if row.best or row.name == baseline]
    step = len(frontier) // FRONTIER_LABELS + 1
    picked += frontier[::step]
    return list({row.name: row for row in picked}.values())


def _spread(wanted: Sequence[float], gap: float) -> list[float]:
    """Rising heights between 0 and 1 that keep a gap, near to those wanted."""
    heights: list[float] = []
    for at, height in enumerate(wanted):
        lowest = heights[-1] + gap if heights else 0
        highest = 1 - gap * (len(wanted) - 1 - at)
        heights.append(min(highest, max(height, lowest)))
    return heights
