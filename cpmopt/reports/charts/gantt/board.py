"""One sheet of the bar chart: its heads, its rows, and the dates that are ruled down it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Patch

from cpmopt.reports.charts.canvas import GRID, MARGIN, PALE, SLATE, Corners, clipped, rectangle
from cpmopt.reports.charts.gantt.bars import Bars
from cpmopt.reports.charts.gantt.lettering import TEXT_SIZE, Lettering, width_of
from cpmopt.reports.charts.gantt.scale import Cell, Rule, Scale
from cpmopt.reports.charts.gantt.summary import Line
from cpmopt.reports.charts.gantt.table import Table, is_activity
from cpmopt.reports.charts.sheet import Sheet
from cpmopt.results.schedule import Times, Timing

TIER, FLAG = 0.17, 0.15  # inches: a line of the head, and the line of a ruled date's label
BANDS = ("#c9d3dc", "#dbe2e8", "#e9edf1")  # by level
LATE = "#fae3df"


class Chart(NamedTuple):
    """What all sheets share."""

    timing: Timing
    table: Table
    scale: Scale
    before: Times | None
    pitch: float  # inches from row to row
    shows_all_links: bool


def head_height(scale: Scale) -> float:
    return 2 * TIER + FLAG * len(scale.rules)


class Board:
    """Draws tables, each beneath the last, in inches."""

    def __init__(self, chart: Chart, sheet: Sheet) -> None:
        self._chart = chart
        self._scale = chart.scale
        self._sheet = sheet
        self._axes = sheet.drawing_board()
        self._lettering = self._axes.add_artist(Lettering())
        self._bars = Bars(chart.timing, chart.scale, chart.before)
        self._top = 0.0

    def add_table(self, lines: Sequence[Line]) -> None:
        top = self._top
        first = top + head_height(self._scale)
        self._top = bottom = first + self._chart.pitch * len(lines)
        self._draw_head(top, bottom)
        self._draw_rows(lines, first)
        for at, rule in enumerate(self._scale.rules):
            self._draw_rule(rule, top + 2 * TIER + FLAG * at, first, bottom)

    def finish(self) -> None:
        label = "Link" if self._chart.shows_all_links else "Longest path"
        keys = self._bars.draw(self._axes, label)
        if self._scale.days_off:
            keys.append(Patch(color=PALE, label="Day off"))
        project = self._chart.timing.project
        if project.dated and any(activity.progress for activity in project.activities):
            keys.append(Patch(color="none", label="A: actual date"))
        self._sheet.legend(keys, TEXT_SIZE)

    def _fill(self, shapes: list[Corners], colour: Any, layer: float) -> None:
        fill = PolyCollection(shapes, facecolor=colour, linewidth=0, zorder=layer)
        self._axes.add_collection(fill, autolim=False)

    def _stroke(self, lines: list[Corners], colour: str, layer: float) -> None:
        strokes = LineCollection(lines, color=colour, linewidth=0.5, zorder=layer)
        self._axes.add_collection(strokes, autolim=False)

    def _draw_head(self, top: float, bottom: float) -> None:
        scale = self._scale
        middle, foot = top + TIER, top + 2 * TIER
        self._chart.table.write_head(self._lettering, middle)
        for cell in scale.upper:
            self._label(cell, top + TIER / 2, is_bold=True)
        for cell in scale.lower:
            self._label(cell, middle + TIER / 2, is_bold=False)

        outline = rectangle(MARGIN, scale.right, top, bottom)
        frame = [
            [*outline, outline[0]],
            [(MARGIN, foot), (scale.right, foot)],
            [(scale.left, middle), (scale.right, middle)],
            [(scale.left, top), (scale.left, bottom)],
            *([(cell.left, top), (cell.left, middle)] for cell in scale.upper),
        ]
        self._stroke(frame, SLATE, 2.5)
        grid = [
            [(cell.left, middle if cell.right > cell.left else foot), (cell.left, bottom)]
            for cell in scale.lower
        ]
        self._stroke(grid, GRID, 1)
        self._fill(
            [rectangle(off.left, off.right, foot, bottom) for off in scale.days_off], PALE, 0
        )

    def _label(self, cell: Cell, y: float, *, is_bold: bool) -> None:
        """Write the longest of a cell's labels that fits it."""
        for label in cell.labels:
            width = width_of(label, is_bold=is_bold)
            is_tick = cell.left == cell.right and not self._chart.timing.project.dated
            if is_tick or width + 0.01 <= cell.right - cell.left:
                x = (cell.left + cell.right - width) / 2
                if cell.names_its_start:
                    x = min(x, cell.left + 0.02)
                self._lettering.write(x, y, label, is_bold=is_bold)
                return

    def _draw_rows(self, lines: Sequence[Line], first: float) -> None:
        pitch, right = self._chart.pitch, self._scale.right
        bands, colours, guides = [], [], []
        heights = {}
        for at, line in enumerate(lines):
            top = first + pitch * at
            y = top + pitch / 2
            guides.append([(MARGIN, top), (right, top)])
            if isinstance(line, str):
                bands.append(rectangle(MARGIN, right, top, top + pitch))
                colours.append(SLATE)
                caption = clipped(line, (right - MARGIN) * 0.85, TEXT_SIZE)
                self._lettering.write(MARGIN + 0.05, y, caption, "white", is_bold=True)
                continue

            self._chart.table.write_row(self._lettering, line, y)
            self._bars.add(line, y)
            if line.is_summary:
                bands.append(rectangle(MARGIN, right, top, top + pitch))
                colours.append(BANDS[min(line.level, len(BANDS) - 1)])
            elif is_activity(line):
                heights[line.position] = y

        self._fill(bands, colours, 2)
        self._stroke(guides, GRID, 2.2)
        if not self._chart.before:
            self._bars.link(heights, shows_all=self._chart.shows_all_links)

    def _draw_rule(self, rule: Rule, top: float, first: float, bottom: float) -> None:
        """Rule a date down the rows, beneath its label. The time after a missed one is tinted."""
        scale = self._scale
        x = scale.x(rule.instant)
        label = rule.label
        if scale.left < x < scale.right:
            look = {"color": rule.colour, "linestyle": rule.dashes, "linewidth": 1.2, "zorder": 8}
            self._axes.plot([x, x], [first, bottom], scalex=False, scaley=False, **look)
            self._axes.plot([x, x], [top, top + FLAG], scalex=False, scaley=False, **look)
        else:
            label += " (off the scale)"
        if rule.is_missed:
            finish = scale.x(max(self._chart.timing.planned.finish))
            self._fill([rectangle(x, finish, first, bottom)], LATE, 0.5)

        width = width_of(label, is_bold=True) + 0.05
        left = x + 0.05 if x + width < scale.right else x - width
        self._lettering.write(left, top + FLAG / 2, label, rule.colour, is_bold=True)
