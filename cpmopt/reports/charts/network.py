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
    Corners,
    clipped,
    inches,
)
from cpmopt.reports.charts.network_layout import (
    BOX_HEIGHT,
    BOX_WIDTH,
    COLUMN,
    Layout,
    Place,
    cut,
    layout,
    within,
)
from cpmopt.reports.charts.sheet import Frame, Printed, Sheet, page_label
from cpmopt.reports.document import Document, number
from cpmopt.results.schedule import Schedule

MOST_BOXES = 250
PINK = "#fbe3e0"
ARROW_HEAD = 0.03  # inches from its middle to its tip
PITCH = BOX_HEIGHT + 0.26  # inches between the lines of a chain
CAPTION = 0.3  # inches above a part
BOX_ROOM = BOX_WIDTH - 0.08
NAME_SIZE, LINK_SIZE = 7, 6  # points


class _Line(NamedTuple):
    """A line of text in a box."""

    text: str
    size: float
    weight: str = "normal"


class _Part(NamedTuple):
    """As much of the network as fits a page."""

    number: int
    rows: list[int]
    links: list[Link]
    layout: Layout

    @property
    def height(self) -> float:
        return self.layout.size.y + CAPTION


def network(schedule: Schedule, document: Document, rows: Sequence[int]) -> Iterator[Figure]:
    """The diagram of the activities in `rows`; of too many to read, only the critical path."""
    if len(rows) > MOST_BOXES:
        yield from _chain(schedule, document)
    else:
        yield from _diagram(schedule, document, rows)


def _diagram(schedule: Schedule, document: Document, rows: Sequence[int]) -> Iterator[Figure]:
    assert schedule.timing
    links = within(rows, schedule.timing.project.every_link())
    frame = Frame(document)
    parts = []
    for at, own in enumerate(cut(rows, links, Place(frame.across, frame.room - CAPTION)), 1):
        inner = within(own, links)
        parts.append(_Part(at, own, inner, layout(own, inner)))

    labels = _link_labels(schedule, links, parts)
    pages = _stacked(parts, frame.room) if isinstance(document, Printed) else [parts]
    for count, page in enumerate(pages, 1):
        height = sum(part.height for part in page)
        sheet = Sheet(document, height, page=page_label(document, count, len(pages)))
        axes = _board(sheet, is_cut=len(parts) > 1)
        top = 0.0
        for part in page:
            if len(parts) > 1:
                caption = f"Part {part.number} of {len(parts)}"
                axes.text(MARGIN, top + CAPTION / 2, caption, size=8, weight="bold", va="center")
            _draw_part(axes, schedule, part, top + CAPTION, labels)
            top += part.height
        yield sheet.figure


def _stacked(parts: list[_Part], room: float) -> list[list[_Part]]:
    """The parts on each page."""
    pages: list[list[_Part]] = [[]]
    for part in parts:
        if pages[-1] and sum(each.height for each in (*pages[-1], part)) > room:
            pages.append([])
        pages[-1].append(part)
    return pages


def _draw_part(
    axes: Any, schedule: Schedule, part: _Part, top: float, labels: dict[int, list[str]]
) -> None:
    assert schedule.timing
    places = {
        node: Place(MARGIN + x, top + BOX_HEIGHT / 2 + y)
        for node, (x, y) in part.layout.places.items()
    }
    driving = set(schedule.timing.driving)
    paths: dict[str, list[Corners]] = {GREY: [], RED: []}
    for link, route in zip(part.links, part.layout.routes, strict=True):
        colour = RED if link in driving else GREY
        paths[colour].append(_path([places[node] for node in route]))
    for colour, each in paths.items():
        _draw_arrows(axes, each, colour)
    for index in part.rows:
        _draw_box(axes, schedule, index, places[index], labels[index])


def _path(places: list[Place]) -> Corners:
    """A line from the first box's right side, through the lanes, to the last box's left side."""
    corners: Corners = []
    for x, y in places:
        corners += [(x, y), (x + BOX_WIDTH, y)]
    return corners[1:-1]


def _link_labels(schedule: Schedule, links: list[Link], parts: list[_Part]) -> dict[int, list[str]]:
    """Two lines for each box: its types and lags, and its links from and to other parts."""
    ids = schedule.columns["id"]
    part_of = {index: part.number for part in parts for index in part.rows}
    into, out_of = defaultdict(list), defaultdict(list)
    for link in links:
        kind = "" if link.is_plain else link_text(link)
        if part_of[link.before] != part_of[link.after]:
            into[link.after].append(f"←{ids[link.before]} ({part_of[link.before]}) {kind}".strip())
            out_of[link.before].append(f"→{ids[link.after]} ({part_of[link.after]})")
        elif kind:
            into[link.after].append(kind)
    return {index: [_listed(into[index]), _listed(out_of[index])] for index in part_of}


def _listed(texts: list[str]) -> str:
    """As many of the texts as fit a box, and the count of the others."""
    texts = list(dict.fromkeys(texts))
    line = " ".join(texts)
    for kept in reversed(range(1, len(texts))):
        if inches(line, LINK_SIZE) <= BOX_ROOM:
            break
        line = f"{' '.join(texts[:kept])} +{len(texts) - kept} more"
    return line


def _chain(schedule: Schedule, document: Document) -> Iterator[Figure]:
    """One critical chain, in lines that are read like text."""
    numbers = {name: at for at, name in enumerate(schedule.columns["id"])}
    chain = [numbers[name] for name in schedule.critical_path]
    frame = Frame(document, "Only the critical path.")
    across = int((frame.across - BOX_WIDTH) / COLUMN) + 1
    is_printed = isinstance(document, Printed)
    size = int(frame.room / PITCH) * across if is_printed else MOST_BOXES
    firsts = range(0, len(chain) or 1, size) if is_printed else [0]

    for count, first in enumerate(firsts, 1):
        part = chain[first : first + size]
        note = f"Only the critical path: {first + 1} to {first + len(part)} of {len(chain):,}."
        lines = (len(part) - 1) // across + 1
        note = note if chain else "There is no critical path, and too much to draw it all."
        sheet = Sheet(document, PITCH * lines, note, page_label(document, count, len(firsts)))
        axes = _board(sheet, is_cut=False)

        places = [
            Place(MARGIN + COLUMN * (at % across), PITCH * (at // across + 0.5))
            for at in range(len(part))
        ]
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
        (after.x + half, between),
        (after.x + half, after.y - BOX_HEIGHT / 2),
    ]
    _draw_arrows(axes, [path], RED, downwards=True)


def _board(sheet: Sheet, *, is_cut: bool) -> Any:
    """Add the legend, and bare axes whose units are inches."""
    keys = [
        Rectangle((0, 0), 1, 1, facecolor=PINK, edgecolor=RED, linewidth=1.8, label="Critical"),
        Line2D([], [], color=RED, linewidth=1.6, label="Longest path"),
        Line2D(
            [], [], color=GREY, lw=0.6, label="Other link (types and lags stand in the next box)"
        ),
    ]
    if is_cut:
        keys.append(
            Line2D([], [], color="none", label="←A (1), →B (3): links from and to other parts")
        )
    sheet.legend(keys)
    return sheet.drawing_board()


def _draw_arrows(axes: Any, paths: list[Corners], colour: str, *, downwards: bool = False) -> None:
    """Draw lines whose heads point to the right, or else downwards."""
    thickness = 1.6 if colour == RED else 0.6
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


def _draw_box(
    axes: Any, schedule: Schedule, index: int, place: Place, links: Sequence[str] = ()
) -> None:
    row = {name: values[index] for name, values in schedule.columns.items()}
    face, edge = (PINK, RED) if row["critical"] else ("white", BLUE)
    corner = place.x, place.y - BOX_HEIGHT / 2
    box = Rectangle(
        corner, BOX_WIDTH, BOX_HEIGHT, facecolor=face, edgecolor=edge, zorder=3, clip_on=False
    )
    box.set_linewidth(1.8 if row["critical"] else 0.6)
    axes.add_patch(box)

    for at, line in enumerate(_box_lines(row, links)):
        room = BOX_ROOM
        if line.weight == "bold":
            room /= BOLD_WIDTH
        axes.text(
            place.x + 0.05,
            place.y - 0.25 + 0.127 * at,
            clipped(line.text, room, line.size),
            size=line.size,
            weight=line.weight,
            va="center",
            color=INK,
            zorder=4,
        )


def _name_lines(name: str, links: Sequence[str]) -> list[str]:
    """A long name takes a second line, if the links leave one."""
    fitting = clipped(name, BOX_ROOM, NAME_SIZE)
    first, _, _ = fitting.rpartition(" ")
    if fitting == name or not first or not name.startswith(first) or (links and all(links)):
        return [name]
    return [first, name.removeprefix(first).strip()]


def _box_lines(row: dict[str, Any], links: Sequence[str]) -> list[_Line]:
    when = f"{row['start_date']:%d %b %y}" if row["start_date"] else f"day {number(row['start'])}"
    times = f"{when}, {number(row['duration'])}d, float {number(row['total_float'])}"
    lines = [
        _Line(row["id"], 7.5, "bold"),
        *(_Line(text, NAME_SIZE) for text in _name_lines(row["name"] or "", links)),
        _Line(times, 6.5),
        *(_Line(text, LINK_SIZE) for text in links),
    ]
    return [line for line in lines if line.text]
