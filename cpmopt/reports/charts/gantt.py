"""The Gantt chart, and the same with the file's own plan beneath an optimised one."""

from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from cpmopt.reports.charts.canvas import (
    BLUE,
    GREY,
    INK,
    MARGIN,
    PALE,
    RED,
    WIDTH,
    Sheet,
    clipped,
    inches,
)
from cpmopt.reports.charts.time_axis import TimeAxis
from cpmopt.reports.document import Document, number, visible
from cpmopt.results.schedule import Schedule, Times

PAGE_ROWS, NAMED_ROWS = 36, 400
SIZE, ROW = 7.5, 0.165
ALL_LINKS = 60  # with more rows than this, only the longest path's links are drawn


def gantt(
    schedule: Schedule,
    document: Document,
    rows: Sequence[int],
    before: Times | None,
    *,
    paged: bool,
) -> Iterator[Figure]:
    bars = _Bars(schedule, before)
    pages = (
        [rows[at : at + PAGE_ROWS] for at in range(0, len(rows), PAGE_ROWS)] if paged else [rows]
    )
    for count, page in enumerate(pages, 1):
        note = f"Page {count} of {len(pages)}." * (len(pages) > 1)
        if len(page) > NAMED_ROWS:
            note = f"{len(page):,} activities are too many to name here; a PDF names them all."
        yield bars.page(document, page, note, full=len(pages) > 1)


class _Bars:
    def __init__(self, schedule: Schedule, before: Times | None) -> None:
        assert schedule.timing
        self.timing, self.columns = schedule.timing, schedule.columns
        self.axis = axis = TimeAxis(self.timing.project)
        self.start, self.finish = (
            axis.of(self.timing.planned.start),
            axis.of(self.timing.planned.finish),
        )
        self.late = axis.of(self.timing.late.finish)
        self.before = Times(axis.of(before.start), axis.of(before.finish)) if before else None

    def page(self, document: Document, rows: Sequence[int], note: str, *, full: bool) -> Figure:
        named = len(rows) <= NAMED_ROWS
        pitch = 7 / len(rows) if not named else ROW if full or len(rows) > 20 else 0.27
        height = pitch * len(rows)
        sheet = Sheet(document, (pitch * PAGE_ROWS if full else height) + 0.9, note=note)
        left = self._labels(sheet, rows, pitch) if named else MARGIN + 0.2
        width = WIDTH - MARGIN - 0.2 - left
        axes = sheet.axes(left, 0.25, width, height)
        axes.set(ylim=(len(rows) - 0.5, -0.5), yticks=[])
        axes.tick_params(labeltop=True, labelsize=8)
        axes.spines["left"].set_visible(False)
        guides = [row + 0.5 for row in range(3, len(rows) - 1, 4)] if named else []
        axes.hlines(
            guides, 0, 1, "#dde1e4", linewidth=0.5, zorder=1, transform=axes.get_yaxis_transform()
        )
        spans = [Times(self.start, self.finish), *filter(None, [self.before])]
        first = min(each.start[i] for each in spans for i in rows)
        last = max(each.finish[i] for each in spans for i in rows)
        shaded = self.axis.draw(axes, first, last, width)
        if named and len(rows) > ALL_LINKS:
            _repeat_ticks(axes, len(rows))
        keys = self._bars(axes, rows, named)
        if named and not self.before and self._links(axes, rows):
            label = "Link" if len(rows) <= ALL_LINKS else "Link on the longest path"
            keys.append(Line2D([], [], color=INK, linewidth=0.5, label=label))
        sheet.legend(keys + [Patch(color=PALE, label="Day off")] * shaded)
        return sheet.figure

    def _labels(self, sheet: Sheet, rows: Sequence[int], pitch: float) -> float:
        """Write the columns of text, and return where they end."""
        columns, x = self.columns, MARGIN
        days = [number(columns["duration"][i]) for i in rows]
        for at, index in enumerate(rows if self.before else ()):
            activity = self.timing.project.to_do[index]
            own = number((activity.duration or 0) / activity.calendar.day_minutes)
            days[at] = f"{own} → {days[at]}" if own != days[at] else own
        ids, names = ([columns[key][i] or "" for i in rows] for key in ("id", "name"))
        for title, texts, most in (("ID", ids, 1.7), ("Name", names, 2.7), ("Days", days, 1.2)):
            if not any(texts) or (title == "Name" and names == ids):
                continue
            width = min(
                most, max(inches(visible(text[:300]), SIZE) for text in [title + "  ", *texts])
            )
            edge, align = (x + width, "right") if title == "Days" else (x, "left")
            sheet.text(edge, sheet.top + 0.13, title, size=SIZE, weight="bold", ha=align)
            for row, (index, text) in enumerate(zip(rows, texts, strict=True)):
                y, colour = (
                    sheet.top + 0.25 + pitch * (row + 0.5),
                    RED if columns["critical"][index] else INK,
                )
                sheet.text(
                    edge, y, clipped(text, width + 0.01, SIZE), size=SIZE, color=colour, ha=align
                )
            x += width + 0.12
        return x + 0.18

    def _bars(self, axes: Any, rows: Sequence[int], named: bool) -> list[Any]:
        critical, durations, keys = self.columns["critical"], self.columns["duration"], []
        top, bottom = (-0.36, 0.12) if self.before and named else (-0.3, 0.3)

        def add(
            label: str, colour: str, spans: list[tuple[int, float, float]], low: float, high: float
        ) -> None:
            if spans:
                boxes = [
                    [(a, y + low), (b, y + low), (b, y + high), (a, y + high)] for y, a, b in spans
                ]
                edge = 0.6 if label == "Critical" and not named else 0.25
                axes.add_collection(
                    PolyCollection(boxes, color=colour, linewidth=edge, zorder=3), autolim=False
                )
                keys.append(Patch(color=colour, label=label))

        placed = list(enumerate(rows))
        if before := self.before:
            add(
                "Before",
                "#b8bfc6",
                [(y, before.start[i], before.finish[i]) for y, i in placed],
                0.17,
                0.38,
            )
        elif named:
            add(
                "Float",
                "#a9c4d9",
                [(y, self.finish[i], self.late[i]) for y, i in placed if not critical[i]],
                -0.07,
                0.07,
            )
        for label, colour, urgent in (("Other work", BLUE, False), ("Critical", RED, True)):
            work = [
                (y, self.start[i], self.finish[i])
                for y, i in placed
                if durations[i] and critical[i] == urgent
            ]
            add(label, colour, work, top, bottom)
        if marks := [
            (self.start[i], y + (top + bottom) / 2) for y, i in placed if not durations[i]
        ]:
            look = {
                "marker": "D",
                "color": INK,
                "linestyle": "",
                "markersize": 4.5 if named else 1.5,
            }
            keys += axes.plot(
                *zip(*marks, strict=True), **look, zorder=4, clip_on=False, label="Milestone"
            )
        return keys[::-1]

    def _links(self, axes: Any, rows: Sequence[int]) -> bool:
        every = self.timing.project.every_link()
        links = every if len(rows) <= ALL_LINKS else self.timing.driving
        place, ends = (
            {index: y for y, index in enumerate(rows)},
            {"S": self.start, "F": self.finish},
        )
        paths = []
        tips: dict[str, list[tuple[float, float]]] = {"v": [], "^": []}
        for before, after, kind, _ in links:
            if before in place and after in place:
                x, y, to_x, to_y = (
                    ends[kind[0]][before],
                    place[before],
                    ends[kind[1]][after],
                    place[after],
                )
                edge = to_y - 0.42 if to_y > y else to_y + 0.42
                turn = y + (0.45 if to_y > y else -0.45)
                paths.append([(x, y), (x, turn), (to_x, turn), (to_x, edge)])
                tips["v" if to_y > y else "^"].append((to_x, edge))
        axes.add_collection(
            LineCollection(paths, color=INK, linewidth=0.4, alpha=0.7, zorder=2), autolim=False
        )
        for marker, points in tips.items():
            if points:
                axes.plot(*zip(*points, strict=True), marker, color=INK, markersize=2, zorder=4)
        return bool(paths)


def _repeat_ticks(axes: Any, rows: int) -> None:
    """On a tall chart the dates stand again every page's length, behind the bars."""
    first, last = axes.get_xlim()
    ticks = [tick for tick in axes.get_xticks() if first < tick < last]
    labels = axes.xaxis.get_major_formatter().format_ticks(ticks)
    for row in range(PAGE_ROWS, rows - 10, PAGE_ROWS):
        for tick, label in zip(ticks, labels, strict=True):
            axes.text(tick, row, label, size=SIZE, color=GREY, ha="center", va="center", zorder=1)
