"""Where the boxes of a network diagram stand, and the routes by which links go round them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import inf
from statistics import fmean
from typing import NamedTuple

from cpmopt.cpm.order import topological
from cpmopt.model.project import Link

# In inches.
BOX_WIDTH, BOX_HEIGHT = 1.45, 0.68
COLUMN = 1.85  # from one layer to the next
GAP = 0.1  # between the boxes of a layer
LANE = 0.07  # the height that a passing link takes

SWEEPS = 7


class Lane(NamedTuple):
    """Where the links from one activity cross a layer, for as long as they run side by side."""

    activity: int
    layer: int


Node = int | Lane  # an int is an activity's box


class Place(NamedTuple):
    """The middle of a node's left side, in inches from the top left corner."""

    x: float
    y: float


class Layout(NamedTuple):
    places: dict[Node, Place]
    routes: list[list[Node]]  # by link, from its predecessor to its successor

    @property
    def size(self) -> Place:
        width = max(place.x for place in self.places.values()) + BOX_WIDTH
        return Place(width, max(place.y for place in self.places.values()) + BOX_HEIGHT)


def layout(rows: Sequence[int], links: list[Link]) -> Layout:
    """Lay out activities in layers, by their depth along the links."""
    depths = _depths(rows, links)
    layers: list[list[Node]] = [[] for _ in range(max(depths.values()) + 1)]
    for index in rows:
        layers[depths[index]].append(index)

    routes: list[list[Node]] = []
    lanes: dict[Lane, None] = {}
    for link in links:
        crossed = range(depths[link.before] + 1, depths[link.after])
        own = [Lane(link.before, layer) for layer in crossed]
        routes.append([link.before, *own, link.after])
        lanes |= dict.fromkeys(own)
    for lane in lanes:
        layers[lane.layer].append(lane)

    heights = _heights(layers, routes)
    top = min(heights.values())
    places = {
        node: Place(COLUMN * depth, heights[node] - top)
        for depth, layer in enumerate(layers)
        for node in layer
    }
    return Layout(places, routes)


def cut(rows: Sequence[int], links: list[Link], room: Place) -> list[list[int]]:
    """Cut a network, in the order of its links, into parts whose layouts fit the room."""
    depths = _depths(rows, links)
    waiting = sorted(rows, key=depths.__getitem__)
    parts = []
    while waiting:
        part, waiting = _filled(waiting, within(waiting, links), room)
        parts.append(part)
    return parts


def _filled(rows: list[int], links: list[Link], room: Place) -> tuple[list[int], list[int]]:
    """The activities that fit the room, and the others. None comes before a predecessor."""
    part: list[int] = []
    others: list[int] = []
    held: set[int] = set()
    for index in rows:
        if not part or (index not in held and _fits([*part, index], links, room)):
            part.append(index)
        else:
            others.append(index)
            held.update(link.after for link in links if link.before == index)
    return part, others


def _fits(rows: list[int], links: list[Link], room: Place) -> bool:
    size = layout(rows, within(rows, links)).size
    return size.x <= room.x and size.y <= room.y


def within(rows: Sequence[int], links: Iterable[Link]) -> list[Link]:
    shown = set(rows)
    return [link for link in links if link.before in shown and link.after in shown]


def _depths(rows: Sequence[int], links: list[Link]) -> dict[int, int]:
    """The most links on a path to each activity."""
    # Numbered afresh, a small part of a large project is sorted quickly.
    own = {index: at for at, index in enumerate(rows)}
    renumbered = [link._replace(before=own[link.before], after=own[link.after]) for link in links]
    rank = {rows[each]: at for at, each in enumerate(topological(len(rows), renumbered))}
    depths = dict.fromkeys(rows, 0)
    for link in sorted(links, key=lambda link: rank[link.before]):
        depths[link.after] = max(depths[link.after], depths[link.before] + 1)
    return depths


def _heights(layers: list[list[Node]], routes: list[list[Node]]) -> dict[Node, float]:
    """Each node's height. Sweeps to and fro order the layers, to lessen crossings."""
    earlier: dict[Node, list[Node]] = defaultdict(list)
    later: dict[Node, list[Node]] = defaultdict(list)
    for route in routes:
        for tail, head in pairwise(route):
            earlier[head].append(tail)
            later[tail].append(head)

    heights: dict[Node, float] = {}
    for sweep in range(SWEEPS):
        order, neighbours = (layers[::-1], later) if sweep % 2 else (layers, earlier)
        for layer in order:
            wanted = {node: _wanted(node, neighbours[node], heights) for node in layer}
            layer.sort(key=wanted.__getitem__)
            heights |= _stacked(layer, wanted)
    return heights


def _wanted(node: Node, neighbours: list[Node], heights: dict[Node, float]) -> float:
    """The mean height of a node's neighbours, or without any its own."""
    if neighbours:
        return fmean(heights[each] for each in neighbours)
    return heights.get(node, 0)


def _stacked(layer: list[Node], wanted: dict[Node, float]) -> dict[Node, float]:
    """Heights that put the nodes in order, apart, and on average where they want to be."""
    heights = {}
    edge = -inf
    for node in layer:
        half = (LANE if isinstance(node, Lane) else BOX_HEIGHT + GAP) / 2
        heights[node] = max(wanted[node], edge + half)
        edge = heights[node] + half

    drift = fmean(heights[node] - wanted[node] for node in layer)
    return {node: height - drift for node, height in heights.items()}
