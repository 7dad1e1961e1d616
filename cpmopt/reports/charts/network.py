"""The network diagram: activities as boxes in layers, with links that go round them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from cpmopt.model.notation import link_text
from cpmopt.model.project import Link
from cpmopt.reports.charts.canvas import (
    BLUE,
    BOLD_WIDTH,
    GREY,
    INK,
    MARGIN,
    RED,
    WIDTH,
    Box,
    Corners,
    Sheet,
    clipped,
)
from cpmopt.reports.charts.network_layout import BOX_HEIGHT, BOX_WIDTH, COLUMN, Place, layout
from cpmopt.reports.document import Document, number
from cpmopt.results.schedule import Schedule

MOST_BOXES = 250
PINK = "#fbe3e0"
ARROW_HEAD = 0.03  # inches from its middle to its tip
# Where only one chain is drawn: the boxes in a line, a page's lines, and the inches between lines.
ACROSS, PAGE_LINES, PITCH = 5, 7, BOX_HEIGHT + 0.3


class _Line(NamedTuple):
    """A line of text in a box."""

    text: str
    size: float
    weight: str = "normal"


def network(
    schedule: Schedule, document: Document, rows: Sequence[int], *, paged: bool
) -> Iterator[Figure]:
    """The diagram of the activities in `rows`; of too many to read, only the critical path."""
    if len(rows) > MOST_BOXES:
        yield from _chain(schedule, document, paged)
    else:
        yield _diagram(schedule, document, rows)


def _diagram(schedule: Schedule, document: Document, rows: Sequence[int]) -> Figure:
    timing = schedule.timing
    assert timing
    shown = set(rows)
    links = [link for link in timing.project.every_link() if {link.before, link.after} <= shown]
    places, routes = layout(len(schedule.columns["id"]), rows, links)
    width = max(place.x for place in places.values()) + BOX_WIDTH
    height = max(place.y for place in places.values()) + BOX_HEIGHT
    sheet, axes = _canvas(document, width, height)

    driving = set(timing.driving)
    paths: dict[str, list[Corners]] = {GREY: [], RED: []}
    for link, route in zip(links, routes, strict=True):
        colour = RED if link in driving else GREY
        paths[colour].append(_path([places[node] for node in route]))
    for colour, each in paths.items():
        _draw_arrows(axes, each, colour)

    labels = _link_labels(links)
    for index in rows:
        _draw_box(axes, schedule, index, places[index], " ".join(labels[index]))
    return sheet.figure


def _path(places: list[Place]) -> Corners:
    """A line from the first box's right side, through the lanes, to the last box's left side."""
    corners: Corners = []
    for x, y in places:
        corners += [(x, y), (x + BOX_WIDTH, y)]
    return corners[1:-1]


def _link_labels(links: list[Link]) -> dict[int, list[str]]:
    """The types and lags that stand in each activity's box."""
    labels = defaultdict(list)
    for link in links:
        if not link.is_plain:
            labels[link.after].append(link_text(link))
    return labels


def _chain(schedule: Schedule, document: Document, paged: bool) -> Iterator[Figure]:
    """One critical chain, in lines that are read like text."""
    numbers = {name: at for at, name in enumerate(schedule.columns["id"])}
    chain = [numbers[name] for name in schedule.critical_path]
    size = PAGE_LINES * ACROSS if paged else MOST_BOXES
    firsts = range(0, len(chain), size) if paged else [0]
    width = COLUMN * (ACROSS - 1) + BOX_WIDTH

    for first in firsts:
        part = chain[first : first + size]
        note = f"Only the critical path: {first + 1} to {first + len(part)} of {len(chain):,}."
        lines = (len(part) - 1) // ACROSS + 1
        sheet, axes = _canvas(document, width, PITCH * lines - 0.25, note)

        places = [Place(COLUMN * (at % ACROSS), PITCH * (at // ACROSS)) for at in range(len(part))]
        for index, place in zip(part, places, strict=True):
            _draw_box(axes, schedule, index, place)
        for before, after in pairwise(places):
            _draw_step(axes, before, after)
        yield sheet.figure


def _draw_step(axes: Any, before: Place, after: Place) -> None:
    """Draw the arrow to a chain's next box, which may begin the next line."""
    if before.y == after.y:
        _draw_arrows(axes, [_path([before, after])], RED)
        return

    half = BOX_WIDTH / 2
    between = (before.y + after.y) / 2
    path = [
        (before.x + half, before.y),
        (before.x + half, between),
        (half, between),
        (half, after.y - BOX_HEIGHT / 2),
    ]
    _draw_arrows(axes, [path], RED, downwards=True)


def _canvas(document: Document, width: float, height: float, note: str = "") -> tuple[Sheet, Any]:
    """A sheet with its legend, and bare axes whose units are inches."""
    sheet = Sheet(document, height + 0.4, max(WIDTH, width + 2 * MARGIN), note)
    axes = sheet.axes(Box(MARGIN - 0.05, 0.05, width + 0.1, height))
    top = -BOX_HEIGHT / 2 - 0.02
    bottom = height - BOX_HEIGHT / 2 - 0.02
    axes.set(xlim=(-0.05, width + 0.05), ylim=(bottom, top))
    axes.axis("off")

    keys = [
        Rectangle((0, 0), 1, 1, facecolor=PINK, edgecolor=RED, label="Critical"),
        Line2D([], [], color=RED, label="Longest path"),
        Line2D([], [], color=GREY, label="Other link (types and lags stand in the next box)"),
    ]
    sheet.legend(keys)
    return sheet, axes


def _draw_arrows(axes: Any, paths: list[Corners], colour: str, *, downwards: bool = False) -> None:
    """Draw lines whose heads point to the right, or else downwards."""
    thickness = 1.2 if colour == RED else 0.6
    axes.add_collection(LineCollection(paths, color=colour, linewidth=thickness))
    if not paths:
        return

    tips = [path[-1] for path in paths]
    if downwards:
        marker = "v"
        heads = [(x, y - ARROW_HEAD) for x, y in tips]
    else:
        marker = ">"
        heads = [(x - ARROW_HEAD, y) for x, y in tips]
    axes.plot(*zip(*heads, strict=True), marker, color=colour, markersize=3.5)


def _draw_box(axes: Any, schedule: Schedule, index: int, place: Place, links: str = "") -> None:
    row = {name: values[index] for name, values in schedule.columns.items()}
    face, edge = (PINK, RED) if row["critical"] else ("white", BLUE)
    corner = place.x, place.y - BOX_HEIGHT / 2
    box = Rectangle(
        corner, BOX_WIDTH, BOX_HEIGHT, facecolor=face, edgecolor=edge, zorder=3, clip_on=False
    )
    axes.add_patch(box)

    for at, line in enumerate(_box_lines(row, links)):
        room = BOX_WIDTH - 0.08
        if line.weight == "bold":
            room /= BOLD_WIDTH
        axes.text(
            place.x + 0.05,
            place.y - 0.19 + 0.13 * at,
            clipped(line.text, room, line.size),
            size=line.size,
            weight=line.weight,
            va="center",
            color=INK,
            zorder=4,
        )


def _box_lines(row: dict[str, Any], links: str) -> list[_Line]:
    when = f"{row['start_date']:%d %b %y}" if row["start_date"] else f"day {number(row['start'])}"
    times = f"{when}, {number(row['duration'])}d, float {number(row['total_float'])}"
    lines = [
        _Line(row["id"], 7.5, "bold"),
        _Line(row["name"] or "", 7),
        _Line(times, 6.5),
        _Line(links, 6),
    ]
    return [line for line in lines if line.text]
