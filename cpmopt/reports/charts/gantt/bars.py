"""The bars, milestones and links of a table's rows. Each kind differs in shade or shape too."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from cpmopt.model.time import Instant
from cpmopt.reports.charts.canvas import BLUE, INK, LIGHT_BLUE, RED, SLATE, Corners, rectangle
from cpmopt.reports.charts.gantt.scale import Scale
from cpmopt.reports.charts.gantt.table import is_activity
from cpmopt.reports.programme import ProgrammeRow
from cpmopt.results.schedule import Times, Timing

# In inches.
HALF_BAR, DIAMOND, THINNEST = 0.043, 0.055, 0.012
RAISE = 0.018  # of a bar that may have another beneath it
BENEATH = 0.052, 0.08  # that one's upper and lower edge, from the row's middle
ARROW = 0.03


class _Look(NamedTuple):
    face: str
    edge: str
    layer: int
    is_diamond: bool = False


_FLOAT: dict[str, Any] = {"color": BLUE, "linewidth": 1, "linestyle": ":"}
_LOOKS = {
    "Critical": _Look(RED, RED, 5),
    "Other work": _Look(LIGHT_BLUE, BLUE, 5),
    "Done": _Look("#8d979f", SLATE, 6),
    "Summary": _Look(INK, INK, 5),
    "Milestone": _Look(INK, INK, 7, is_diamond=True),
    "Baseline": _Look("#fff0a8", "#6b5a00", 4),
    "Before": _Look("white", SLATE, 4),
}


class Bars:
    """Collects the shapes of one sheet, and draws those of a kind together."""

    def __init__(self, timing: Timing, scale: Scale, before: Times | None) -> None:
        self._timing = timing
        self._scale = scale
        self._before = before
        self._raise = RAISE if before or timing.project.baselines else 0
        self._shapes: dict[str, list[Corners]] = defaultdict(list)
        self._floats: list[Corners] = []
        self._links: list[Corners] = []
        self._heads: list[Corners] = []

    def add(self, row: ProgrammeRow, y: float) -> None:
        self._add_beneath(row, y)
        y -= self._raise
        left, right = self._ends(row.start, row.finish)
        if row.is_milestone:
            is_done = row.done_until is not None
            self._shapes["Done" if is_done else "Milestone"].append(_diamond(left, y, DIAMOND))
        elif row.is_summary:
            self._shapes["Summary"].append(_bracket(left, right, y))
        else:
            kind = "Critical" if row.is_critical else "Other work"
            self._shapes[kind].append(rectangle(left, right, y - HALF_BAR, y + HALF_BAR))

        if row.done_until is not None and row.done_until > row.start:
            bottom = y + (0.005 if row.is_summary else HALF_BAR)
            ends = self._ends(row.start, row.done_until)
            self._shapes["Done"].append(rectangle(*ends, y - HALF_BAR, bottom))
        if is_activity(row) and not self._before:
            self._add_float(row, y)

    def _ends(self, start: Instant, finish: Instant) -> tuple[float, float]:
        left = self._scale.x(start)
        return left, max(self._scale.x(finish), left + THINNEST)

    def _add_float(self, row: ProgrammeRow, y: float) -> None:
        late = self._timing.late.finish[row.position]
        is_finished = self._timing.project.activities[row.position].finished
        if row.total_float > 0 and late > row.finish and not is_finished:
            left, right = self._ends(row.finish, late)
            self._floats.append([(left, y), (right, y)])

    def _add_beneath(self, row: ProgrammeRow, y: float) -> None:
        span = span_beneath(row, self._before)
        if span is None:
            return
        start, finish = span
        left, right = self._ends(start, finish)
        top, bottom = BENEATH
        shape = rectangle(left, right, y + top, y + bottom)
        if start == finish:
            shape = _diamond(left, y + top, DIAMOND * 0.65)
        self._shapes["Before" if self._before else "Baseline"].append(shape)

    def link(self, heights: Mapping[int, float], *, shows_all: bool) -> None:
        """Add the links between the activities that stand at these heights."""
        timing = self._timing
        for link in timing.project.every_link() if shows_all else timing.driving:
            if link.before not in heights or link.after not in heights:
                continue
            x = self._scale.x(timing.planned.at(link.before, link.from_end))
            to_x = self._scale.x(timing.planned.at(link.after, link.to_end))
            y, to_y = heights[link.before] - self._raise, heights[link.after] - self._raise

            direction = 1 if to_y > y else -1
            tip = to_y - direction * HALF_BAR
            base = tip - direction * ARROW
            turn = y + direction * (HALF_BAR + ARROW)
            self._links.append([(x, y), (x, turn), (to_x, turn), (to_x, tip)])
            self._heads.append(
                [(to_x - ARROW * 0.7, base), (to_x + ARROW * 0.7, base), (to_x, tip)]
            )

    def draw(self, axes: Any, link_label: str) -> list[Any]:
        """Draw all that was added, and return the keys for a legend."""
        keys: list[Any] = []
        for label, look in _LOOKS.items():
            if label in self._shapes:
                pen: dict[str, Any] = {"facecolor": look.face, "edgecolor": look.edge}
                shapes = PolyCollection(self._shapes[label], linewidth=0.5, **pen)
                shapes.set(zorder=look.layer, gid=label.lower().replace(" ", "-"))
                axes.add_collection(shapes, autolim=False)
                keys.append(_key(label, look))

        if self._floats:
            axes.add_collection(LineCollection(self._floats, zorder=4, **_FLOAT), autolim=False)
            keys.append(Line2D([], [], label="Float", **_FLOAT))
        if self._links:
            lines = LineCollection(self._links, color=INK, linewidth=0.4, zorder=3)
            axes.add_collection(lines, autolim=False)
            heads = PolyCollection(self._heads, color=INK, linewidth=0, zorder=7)
            axes.add_collection(heads, autolim=False)
            keys.append(Line2D([], [], color=INK, lw=0.4, marker=">", ms=2.5, label=link_label))
        return keys


def span_beneath(row: ProgrammeRow, before: Times | None) -> tuple[Instant, Instant] | None:
    """The times of the thin bar: those of the earlier plan, or else the baseline."""
    if before is None:
        return row.baseline
    return min(before.start[i] for i in row.members), max(before.finish[i] for i in row.members)


def _key(label: str, look: _Look) -> Any:
    if look.is_diamond:
        return Line2D([], [], marker="D", linestyle="", color=look.face, ms=4.5, label=label)
    if label == "Summary":
        return Line2D([], [], color=look.face, linewidth=3, solid_capstyle="butt", label=label)
    return Patch(facecolor=look.face, edgecolor=look.edge, linewidth=0.5, label=label)


def _diamond(x: float, y: float, half: float) -> Corners:
    return [(x - half, y), (x, y - half), (x + half, y), (x, y + half)]


def _bracket(left: float, right: float, y: float) -> Corners:
    """A summary's bar, with a point beneath each end."""
    point = min(0.05, (right - left) / 2)
    top, waist, foot = y - HALF_BAR, y + 0.005, y + HALF_BAR + 0.01
    return [
        (left, top),
        (right, top),
        (right, foot),
        (right - point, waist),
        (left + point, waist),
        (left, foot),
    ]
