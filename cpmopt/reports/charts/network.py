"""The network diagram: activities as boxes in layers, with links that go round them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import fmean
from typing import Any

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from cpmopt.cpm.order import topological
from cpmopt.model.notation import link_text
from cpmopt.model.project import Link
from cpmopt.reports.charts.canvas import BLUE, GREY, INK, MARGIN, RED, WIDTH, Sheet, clipped
from cpmopt.reports.document import Document, number
from cpmopt.results.schedule import Schedule

MOST_BOXES = 250
BOX_WIDTH, BOX_HEIGHT, COLUMN, GAP, LANE = 1.45, 0.56, 2.15, 0.14, 0.07
ACROSS = 5  # boxes in a line, where only one chain is drawn
Node = int | tuple[int, int]  # an activity, or where a link crosses a layer


def network(
    schedule: Schedule, document: Document, rows: Sequence[int], *, paged: bool
) -> Iterator[Figure]:
    assert schedule.timing
    if len(rows) > MOST_BOXES:
        yield from _chain(schedule, document, paged)
        return
    every, shown = schedule.timing.project.every_link(), set(rows)
    links = {
        at: link for at, link in enumerate(every) if link.before in shown and link.after in shown
    }
    place, routes = _layout(len(schedule.columns["id"]), rows, links)
    width = max(x for x, _ in place.values()) + BOX_WIDTH
    sheet, axes = _canvas(document, width, max(y for _, y in place.values()) + BOX_HEIGHT, "")
    driving, labels = set(schedule.timing.driving), defaultdict(list)
    for urgent in (False, True):
        paths = [
            [(place[node][0] + dx, place[node][1]) for node in route for dx in (0, BOX_WIDTH)][1:-1]
            for at, route in routes.items()
            if (links[at] in driving) == urgent
        ]
        _arrows(axes, paths, RED if urgent else GREY)
    for link in links.values():
        if link[2:] != ("FS", None):
            labels[link.after].append(link_text(link))
    for index in rows:
        _box(axes, schedule, index, *place[index], " ".join(labels[index]))
    yield sheet.figure


def _canvas(document: Document, width: float, height: float, note: str) -> tuple[Sheet, Any]:
    sheet = Sheet(document, height + 0.4, max(WIDTH, width + 2 * MARGIN), note)
    axes = sheet.axes(MARGIN - 0.05, 0.05, width + 0.1, height)
    axes.set(
        xlim=(-0.05, width + 0.05), ylim=(height - BOX_HEIGHT / 2 - 0.02, -BOX_HEIGHT / 2 - 0.02)
    )
    axes.axis("off")
    sheet.legend([
        Rectangle((0, 0), 1, 1, facecolor="#fbe3e0", edgecolor=RED, label="Critical"),
        Line2D([], [], color=RED, label="Longest path"),
        Line2D([], [], color=GREY, label="Other link (types and lags stand in the next box)"),
    ])  # fmt: skip
    return sheet, axes


def _chain(schedule: Schedule, document: Document, paged: bool) -> Iterator[Figure]:
    """Thousands of boxes cannot be read, so a large project shows one critical chain."""
    index = {name: at for at, name in enumerate(schedule.columns["id"])}
    chain = [index[name] for name in schedule.critical_path]
    size, pitch = 7 * ACROSS if paged else MOST_BOXES, BOX_HEIGHT + 0.3
    for first in range(0, len(chain) if paged else 1, size):
        part = chain[first : first + size]
        note = f"Only the critical path: {first + 1} to {first + len(part)} of {len(chain):,}."
        lines = (len(part) - 1) // ACROSS + 1
        sheet, axes = _canvas(
            document, COLUMN * (ACROSS - 1) + BOX_WIDTH, pitch * lines - 0.25, note
        )
        places = [(COLUMN * (at % ACROSS), pitch * (at // ACROSS)) for at in range(len(part))]
        for member, (x, y) in zip(part, places, strict=True):
            _box(axes, schedule, member, x, y, "")
        for (x, y), (to_x, to_y) in pairwise(places):
            middle, half = (y + to_y) / 2, BOX_WIDTH / 2
            back = [
                (x + half, y),
                (x + half, middle),
                (half, middle),
                (half, to_y - BOX_HEIGHT / 2),
            ]
            _arrows(axes, [[(x + BOX_WIDTH, y), (to_x, y)] if y == to_y else back], RED, y == to_y)
        yield sheet.figure


def _arrows(
    axes: Any, paths: list[list[tuple[float, float]]], colour: str, across: bool = True
) -> None:
    axes.add_collection(
        LineCollection(paths, color=colour, linewidth=1.2 if colour == RED else 0.6)
    )
    tips = [(x - 0.03 * across, y - 0.03 * (not across)) for x, y in (path[-1] for path in paths)]
    if tips:
        axes.plot(*zip(*tips, strict=True), ">" if across else "v", color=colour, markersize=3.5)


def _box(axes: Any, schedule: Schedule, index: int, x: float, y: float, links: str) -> None:
    row = {name: values[index] for name, values in schedule.columns.items()}
    face, edge = ("#fbe3e0", RED) if row["critical"] else ("white", BLUE)
    corner = x, y - BOX_HEIGHT / 2
    axes.add_patch(
        Rectangle(
            corner, BOX_WIDTH, BOX_HEIGHT, facecolor=face, edgecolor=edge, zorder=3, clip_on=False
        )
    )
    when = f"{row['start_date']:%d %b %y}" if row["start_date"] else f"day {number(row['start'])}"
    lines = (
        (row["id"], 7.5, "bold"),
        (row["name"] or "", 7, "normal"),
        (f"{when}, {number(row['duration'])}d, float {number(row['total_float'])}", 6.5, "normal"),
        (links, 6, "normal"),
    )
    for at, (text, size, weight) in enumerate(line for line in lines if line[0]):
        text = clipped(text, (BOX_WIDTH - 0.08) / (1.15 if weight == "bold" else 1), size)
        axes.text(
            x + 0.05,
            y - 0.19 + 0.13 * at,
            text,
            size=size,
            weight=weight,
            va="center",
            color=INK,
            zorder=4,
        )


def _layout(
    count: int, rows: Sequence[int], links: dict[int, Link]
) -> tuple[dict[Node, tuple[float, float]], dict[int, list[Node]]]:
    """Layers by depth, each ordered by its neighbours' mean height to lessen crossings."""
    depth = dict.fromkeys(rows, 0)
    rank = {index: at for at, index in enumerate(topological(count, list(links.values())))}
    for link in sorted(links.values(), key=lambda link: rank[link.before]):
        depth[link.after] = max(depth[link.after], depth[link.before] + 1)
    layers: list[list[Node]] = [[] for _ in range(max(depth.values()) + 1)]
    for index in rows:
        layers[depth[index]].append(index)
    routes: dict[int, list[Node]] = {}
    earlier, later = defaultdict(list), defaultdict(list)
    for at, (before, after, _, _) in links.items():
        # Links from one activity share a lane for as long as they run side by side.
        lanes = [(before, layer) for layer in range(depth[before] + 1, depth[after])]
        for lane in (lane for lane in lanes if lane not in earlier):
            layers[lane[1]].append(lane)
        routes[at] = [before, *lanes, after]
        for tail, head in pairwise(routes[at]):
            earlier[head].append(tail)
            later[tail].append(head)
    height: dict[Node, float] = {}
    for sweep in range(7):
        neighbours = later if sweep % 2 else earlier
        for layer in reversed(layers) if sweep % 2 else layers:
            wanted = {
                node: fmean(height[n] for n in neighbours[node])
                if neighbours.get(node)
                else height.get(node, 0)
                for node in layer
            }
            layer.sort(key=wanted.__getitem__)
            _stack(layer, wanted, height)
    top = min(height.values())
    place = {n: (COLUMN * at, height[n] - top) for at, layer in enumerate(layers) for n in layer}
    return place, routes


def _stack(layer: list[Node], wanted: dict[Node, float], height: dict[Node, float]) -> None:
    """Place nodes in order, apart, and on average where they want to be."""
    edge = -float("inf")
    for node in layer:
        half = (BOX_HEIGHT + GAP if isinstance(node, int) else LANE) / 2
        height[node] = max(wanted[node], edge + half)
        edge = height[node] + half
    drift = fmean(height[node] - wanted[node] for node in layer)
    for node in layer:
        height[node] -= drift
