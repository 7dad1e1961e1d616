"""A forecast's pictures, drawn in characters."""

from collections.abc import Sequence
from itertools import accumulate

from cpmopt.model.time import Days
from cpmopt.reports.document import Screen, money, number, visible
from cpmopt.reports.text.terminal import fit

# All in characters.
HEIGHT = 10
WIDEST = 100
WIDEST_NAME = 30
_FRAME = 3  # a space and the axis on the left, and a free column on the right
_PERCENT_MARGIN = len("100%")
_FIGURE = len(" -999.99")


class _Scale:
    """Gives the cell in which a value lies, along one side of a picture."""

    def __init__(self, low: float, high: float, cells: int) -> None:
        self.low = low
        self.high = high
        self.cells = cells

    def cell(self, value: float) -> int:
        share = (value - self.low) / (self.high - self.low) if self.high > self.low else 0.5
        return min(self.cells - 1, int(share * self.cells))


def distribution(days: Sequence[Days], target: Days, label: str, screen: Screen) -> list[str]:
    """A bar for how often each finish came, the chance of finishing by then, and the target."""
    width = min(screen.width, WIDEST) - _PERCENT_MARGIN - _FRAME
    across = _Scale(min(*days, target), max(*days, target), width)
    counts = [0] * width
    for each in days:
        counts[across.cell(each)] += 1

    bar, dot, line = "▒•┃" if screen.unicode else "#o!"
    rows = [[" "] * width for _ in range(HEIGHT)]
    for column, (count, so_far) in enumerate(zip(counts, accumulate(counts), strict=True)):
        for row in rows[: round(HEIGHT * count / max(counts))]:
            row[column] = bar
        rows[round((HEIGHT - 1) * so_far / len(days))][column] = dot
    for row in rows:
        row[across.cell(target)] = line

    title = f"Finish: {bar} how often, {dot} the chance by then, {line} {label}"
    return _framed(title, rows, ("0%", "100%"), across, screen)


def scatter(days: Sequence[Days], costs: Sequence[float], screen: Screen) -> list[str]:
    """The draws' costs against their finishes. A cell is darker where more of them lie."""
    labels = money(round(min(costs))), money(round(max(costs)))
    width = min(screen.width, WIDEST) - max(map(len, labels)) - _FRAME
    across = _Scale(min(days), max(days), width)
    upwards = _Scale(min(costs), max(costs), HEIGHT)
    counts = [[0] * width for _ in range(HEIGHT)]
    for finish, cost in zip(days, costs, strict=True):
        counts[upwards.cell(cost)][across.cell(finish)] += 1

    shades = "·░▒▓█" if screen.unicode else ".:+*#"
    darkness = _Scale(1, max(map(max, counts)), len(shades))
    rows = [[shades[darkness.cell(each)] if each else " " for each in row] for row in counts]
    return _framed("Cost against finish", rows, labels, across, screen)


def _framed(
    title: str, rows: list[list[str]], labels: tuple[str, str], across: _Scale, screen: Screen
) -> list[str]:
    """Rows from the bottom up, within axes whose ends have labels."""
    axis, corner, rule = "│└─" if screen.unicode else "|+-"
    margin = max(map(len, labels))
    by_row = dict(zip((0, HEIGHT - 1), labels, strict=True))
    lines = [title]
    for row in reversed(range(HEIGHT)):
        lines.append(f"{by_row.get(row, ''):>{margin}} {axis}{''.join(rows[row])}".rstrip())

    left, right = number(round(across.low, 1)), number(round(across.high, 1))
    caption = "working days".center(across.cells - len(left) - len(right))
    indent = " " * margin
    return [*lines, f"{indent} {corner}{rule * across.cells}", f"{indent}  {left}{caption}{right}"]


def tornado(title: str, bars: Sequence[tuple[str, Days]], screen: Screen) -> list[str]:
    """A bar for each name, as long as its days."""
    names = [visible(name) for name, _ in bars]
    name_width = min(WIDEST_NAME, screen.width // 3, max(map(len, names)))
    room = min(screen.width, WIDEST) - name_width - _FRAME - _FIGURE
    longest = max(abs(days) for _, days in bars)
    block = "█" if screen.unicode else "#"

    lines = [title]
    for name, (_, days) in zip(names, bars, strict=True):
        bar = block * max(1, round(room * abs(days) / longest))
        lines.append(f"{fit(name, name_width, screen)} {bar} {number(round(days, 2))}")
    return lines
