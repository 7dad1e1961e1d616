"""The Gantt chart, and the same with the file's own plan beneath an optimised one."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from cpmopt.reports.charts.canvas import (
    BLUE,
    GREY,
    GRID,
    INK,
    LONGEST_TEXT,
    MARGIN,
    PALE,
    RED,
    WIDTH,
    Box,
    Corners,
    Sheet,
    clipped,
    inches,
)
from cpmopt.reports.charts.time_axis import TimeAxis
from cpmopt.reports.document import Document, number, visible
from cpmopt.results.schedule import Schedule, Times

# In rows.
PAGE_ROWS = 36
NAMED_ROWS = 400  # more are drawn without their names
ALL_LINKS = 60  # with more, only the longest path's links are drawn
FEW_ROWS = 20  # so few are set further apart
GUIDE_ROWS = 4  # between two guide lines

# In points.
TEXT_SIZE = 7.5
THIN_EDGE, THICK_EDGE = 0.25, 0.6

# In inches.
ROW, WIDE_ROW = 0.165, 0.27
NAMELESS_HEIGHT = 7  # of all the rows together
HEAD = 0.25  # above the first row

# From a row's middle, in rows: where an arrow into it ends, and where one out of it turns.
ARROW_TIP, ARROW_TURN = 0.42, 0.45


class _Band(NamedTuple):
    """A bar's upper and lower edge, in rows from the middle of its own."""

    top: float
    bottom: float


_WORK, _FLOAT = _Band(-0.3, 0.3), _Band(-0.07, 0.07)
_AFTER, _BEFORE = _Band(-0.36, 0.12), _Band(0.17, 0.38)


class _TextColumn(NamedTuple):
    title: str
    texts: list[str]
    widest: float  # inches
    align: str = "left"


def gantt(
    schedule: Schedule,
    document: Document,
    rows: Sequence[int],
    before: Times | None,
    *,
    paged: bool,
) -> Iterator[Figure]:
    """A bar for each of the activities in `rows`, above one for its times `before`, if given."""
    chart = _Chart(schedule, before)
    pages = [rows]
    if paged:
        pages = [rows[at : at + PAGE_ROWS] for at in range(0, len(rows), PAGE_ROWS)]

    for count, page in enumerate(pages, 1):
        note = ""
        if len(page) > NAMED_ROWS:
            note = f"{len(page):,} activities are too many to name here; a PDF names them all."
        elif len(pages) > 1:
            note = f"Page {count} of {len(pages)}."
        yield _Page(chart, page, is_one_of_many=len(pages) > 1).draw(document, note)


class _Chart:
    """What all pages share. Times are places on the axis."""

    def __init__(self, schedule: Schedule, before: Times | None) -> None:
        assert schedule.timing
        self.timing = schedule.timing
        self.columns = schedule.columns
        self.axis = TimeAxis(self.timing.project)
        self.planned = self._on_axis(self.timing.planned)
        self.floats = Times(self.planned.finish, self.axis.of(self.timing.late.finish))
        self.before = self._on_axis(before) if before else None

    def _on_axis(self, times: Times) -> Times:
        return Times(self.axis.of(times.start), self.axis.of(times.finish))

    def span(self, rows: Sequence[int]) -> tuple[float, float]:
        """The first start and the last finish of some activities, in either plan."""
        plans = [self.planned, self.before or self.planned]
        first = min(plan.start[index] for plan in plans for index in rows)
        last = max(plan.finish[index] for plan in plans for index in rows)
        return first, last

    def days_text(self, index: int) -> str:
        """An activity's duration, behind the file's own if that differs and is drawn."""
        days = number(self.columns["duration"][index])
        if not self.before:
            return days
        activity = self.timing.project.to_do[index]
        own = number((activity.duration or 0) / activity.calendar.day_minutes)
        return days if own == days else f"{own} → {days}"


class _Page:
    """One figure of the chart. The vertical axis counts its rows from the top."""

    def __init__(self, chart: _Chart, rows: Sequence[int], *, is_one_of_many: bool) -> None:
        self.chart = chart
        self.rows = rows
        self.y = {index: y for y, index in enumerate(rows)}
        self.is_named = len(rows) <= NAMED_ROWS
        self.room = PAGE_ROWS if is_one_of_many else len(rows)

        if not self.is_named:
            self.pitch = NAMELESS_HEIGHT / len(rows)
        elif self.room > FEW_ROWS:
            self.pitch = ROW
        else:
            self.pitch = WIDE_ROW

    def draw(self, document: Document, note: str) -> Figure:
        count = len(self.rows)
        sheet = Sheet(document, self.pitch * self.room + 0.9, note=note)
        left = self._write_columns(sheet) if self.is_named else MARGIN + 0.2
        box = Box(left, HEAD, WIDTH - MARGIN - 0.2 - left, self.pitch * count)
        axes = self._axes(sheet, box)

        first, last = self.chart.span(self.rows)
        is_shaded = self.chart.axis.draw(axes, first, last, box.width)
        if self.is_named and count > ALL_LINKS:
            _repeat_ticks(axes, count)

        # The legend names what lies on top first.
        keys = [*self._draw_backdrop(axes), *self._draw_work(axes)][::-1]
        if self.is_named and not self.chart.before:
            keys += self._draw_links(axes)
        if is_shaded:
            keys.append(Patch(color=PALE, label="Day off"))
        sheet.legend(keys)
        return sheet.figure

    def _axes(self, sheet: Sheet, box: Box) -> Any:
        count = len(self.rows)
        axes = sheet.axes(box)
        axes.set(ylim=(count - 0.5, -0.5), yticks=[])
        axes.tick_params(labeltop=True, labelsize=8)
        axes.spines["left"].set_visible(False)

        guides = []
        if self.is_named:
            guides = [y - 0.5 for y in range(GUIDE_ROWS, count, GUIDE_ROWS)]
        across = axes.get_yaxis_transform()
        axes.hlines(guides, 0, 1, GRID, linewidth=0.5, zorder=1, transform=across)
        return axes

    def _text_columns(self) -> list[_TextColumn]:
        ids = [self.chart.columns["id"][index] or "" for index in self.rows]
        names = [self.chart.columns["name"][index] or "" for index in self.rows]
        days = list(map(self.chart.days_text, self.rows))

        columns = [_TextColumn("ID", ids, 1.7)]
        if names != ids:
            columns.append(_TextColumn("Name", names, 2.7))
        columns.append(_TextColumn("Days", days, 1.2, "right"))
        return [column for column in columns if any(column.texts)]

    def _write_columns(self, sheet: Sheet) -> float:
        """Write the columns of text, and return where they end."""
        critical = self.chart.columns["critical"]
        left = MARGIN
        for column in self._text_columns():
            texts = [column.title + "  ", *column.texts]
            needed = max(inches(visible(text[:LONGEST_TEXT]), TEXT_SIZE) for text in texts)
            width = min(column.widest, needed)
            x = left + width if column.align == "right" else left
            look = {"size": TEXT_SIZE, "ha": column.align}

            sheet.text(x, sheet.top + 0.13, column.title, weight="bold", **look)
            for index, text in zip(self.rows, column.texts, strict=True):
                y = sheet.top + HEAD + self.pitch * (self.y[index] + 0.5)
                colour = RED if critical[index] else INK
                sheet.text(x, y, clipped(text, width + 0.01, TEXT_SIZE), color=colour, **look)
            left += width + 0.12
        return left + 0.18

    def _draw_backdrop(self, axes: Any) -> list[Any]:
        """Draw the earlier plan, or else the floats. Each `_draw` returns its legend keys."""
        chart = self.chart
        if chart.before:
            boxes = self._boxes(self.rows, chart.before, _BEFORE)
            return _draw_bars(axes, boxes, "Before", "#b8bfc6")
        if not self.is_named:
            return []
        with_float = [index for index in self.rows if not chart.columns["critical"][index]]
        return _draw_bars(axes, self._boxes(with_float, chart.floats, _FLOAT), "Float", "#a9c4d9")

    def _draw_work(self, axes: Any) -> list[Any]:
        columns = self.chart.columns
        other, critical, milestones = [], [], []
        for index in self.rows:
            if not columns["duration"][index]:
                milestones.append(index)
            elif columns["critical"][index]:
                critical.append(index)
            else:
                other.append(index)

        planned = self.chart.planned
        band = _AFTER if self.chart.before and self.is_named else _WORK
        keys = _draw_bars(axes, self._boxes(other, planned, band), "Other work", BLUE)
        # Among hundreds of thin bars, the critical ones need a thicker edge to be seen.
        edge = THIN_EDGE if self.is_named else THICK_EDGE
        keys += _draw_bars(axes, self._boxes(critical, planned, band), "Critical", RED, edge)
        return keys + self._draw_milestones(axes, milestones, band)

    def _boxes(self, rows: Sequence[int], times: Times, band: _Band) -> list[Corners]:
        boxes = []
        for index in rows:
            left, right = times.start[index], times.finish[index]
            top, bottom = self.y[index] + band.top, self.y[index] + band.bottom
            boxes.append([(left, top), (right, top), (right, bottom), (left, bottom)])
        return boxes

    def _draw_milestones(self, axes: Any, rows: Sequence[int], band: _Band) -> list[Any]:
        if not rows:
            return []
        middle = (band.top + band.bottom) / 2
        lines = axes.plot(
            [self.chart.planned.start[index] for index in rows],
            [self.y[index] + middle for index in rows],
            marker="D",
            color=INK,
            linestyle="",
            markersize=4.5 if self.is_named else 1.5,
            zorder=4,
            clip_on=False,
            label="Milestone",
        )
        return list(lines)

    def _draw_links(self, axes: Any) -> list[Any]:
        timing = self.chart.timing
        shows_all = len(self.rows) <= ALL_LINKS
        links = timing.project.every_link() if shows_all else timing.driving
        ends = {"S": self.chart.planned.start, "F": self.chart.planned.finish}

        paths = []
        tips: dict[str, Corners] = {"v": [], "^": []}
        for link in links:
            if link.before not in self.y or link.after not in self.y:
                continue
            x, y = ends[link.from_end][link.before], self.y[link.before]
            to_x, to_y = ends[link.to_end][link.after], self.y[link.after]
            marker, direction = ("v", 1) if to_y > y else ("^", -1)
            turn = y + direction * ARROW_TURN
            tip = to_x, to_y - direction * ARROW_TIP
            paths.append([(x, y), (x, turn), (to_x, turn), tip])
            tips[marker].append(tip)

        lines = LineCollection(paths, color=INK, linewidth=0.4, alpha=0.7, zorder=2)
        axes.add_collection(lines, autolim=False)
        for marker, points in tips.items():
            if points:
                axes.plot(*zip(*points, strict=True), marker, color=INK, markersize=2, zorder=4)

        if not paths:
            return []
        label = "Link" if shows_all else "Link on the longest path"
        return [Line2D([], [], color=INK, linewidth=0.5, label=label)]


def _draw_bars(
    axes: Any, boxes: list[Corners], label: str, colour: str, edge: float = THIN_EDGE
) -> list[Any]:
    """Draw bars of one kind, and return their key if there are any."""
    if not boxes:
        return []
    bars = PolyCollection(boxes, color=colour, linewidth=edge, zorder=3)
    axes.add_collection(bars, autolim=False)
    return [Patch(color=colour, label=label)]


def _repeat_ticks(axes: Any, rows: int) -> None:
    """Write the dates again at every page's length of a tall chart, behind the bars."""
    first, last = axes.get_xlim()
    ticks = [tick for tick in axes.get_xticks() if first < tick < last]
    labels = axes.xaxis.get_major_formatter().format_ticks(ticks)
    look = {"size": TEXT_SIZE, "color": GREY, "ha": "center", "va": "center", "zorder": 1}
    for row in range(PAGE_ROWS, rows - 10, PAGE_ROWS):
        for tick, label in zip(ticks, labels, strict=True):
            axes.text(tick, row, label, **look)
