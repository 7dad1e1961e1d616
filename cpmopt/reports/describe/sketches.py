"""A curve and a histogram, drawn in characters for the terminal."""

from bisect import bisect_left
from collections.abc import Sequence
from math import ceil

from cpmopt.model.time import Days
from cpmopt.reports.document import Screen, money, number, visible
from cpmopt.results.plans import Point
from cpmopt.support.tolerances import ROUNDING

# All in characters.
PLOT_HEIGHT = 14
PLOT_WIDTH = 100
HISTOGRAM_HEIGHT = 8
HISTOGRAM_WIDTH = 120
WIDEST_BAR = 3
_FRAME = 3  # a space and the axis on the left, and a free column on the right


def curve_plot(title: str, points: Sequence[Point], best: Point, screen: Screen) -> list[str]:
    """The points' totals against their deadlines, with a star at the best."""
    deadlines = [point.deadline for point in reversed(points)]
    totals = [point.total or 0 for point in reversed(points)]
    labels = _row_labels(min(totals), max(totals))
    margin = max(map(len, labels.values()))
    width = min(screen.width, PLOT_WIDTH) - margin - _FRAME
    dot, bar, corner, rule = "•│└─" if screen.unicode else ".|+-"

    lines = [title]
    for row, cells in enumerate(_plotted(deadlines, totals, best, width, dot)):
        lines.append(f"{labels.get(row, ''):>{margin}} {bar}{''.join(cells)}".rstrip())

    left = number(deadlines[0])
    right = number(deadlines[-1])
    caption = f"{'working days':^{width - len(left) - len(right)}}"
    indent = " " * margin
    return [*lines, f"{indent} {corner}{rule * width}", f"{indent}  {left}{caption}{right}"]


def _row_labels(low: float, high: float) -> dict[int, str]:
    """The amounts at the top, middle and bottom rows."""
    middle = PLOT_HEIGHT // 2
    bottom = PLOT_HEIGHT - 1
    at_middle = round(high - (high - low) * middle / bottom)
    return {0: money(high), middle: money(at_middle), bottom: money(low)}


def _plotted(
    deadlines: Sequence[Days], totals: Sequence[float], best: Point, width: int, dot: str
) -> list[list[str]]:
    """The characters within the axes, by row from the top."""
    low, high = min(totals), max(totals)
    span = deadlines[-1] - deadlines[0]
    bottom = PLOT_HEIGHT - 1

    def row_of(total: float) -> int:
        return round((high - total) / (high - low) * bottom) if high > low else bottom

    cells = [[" "] * width for _ in range(PLOT_HEIGHT)]
    for column in range(width):
        deadline = deadlines[0] + span * column / (width - 1)
        cells[row_of(_interpolated(deadlines, totals, deadline))][column] = dot

    best_column = round((best.deadline - deadlines[0]) / span * (width - 1))
    cells[row_of(best.total or 0)][best_column] = "*"
    return cells


def _interpolated(deadlines: Sequence[Days], totals: Sequence[float], deadline: Days) -> float:
    after = min(max(1, bisect_left(deadlines, deadline)), len(deadlines) - 1)
    before = after - 1
    share = (deadline - deadlines[before]) / (deadlines[after] - deadlines[before])
    return totals[before] + share * (totals[after] - totals[before])


def histogram(
    name: str, values: Sequence[float], labels: Sequence[str], screen: Screen
) -> list[str]:
    """A bar for each period's value, above the first and last of the periods' labels."""
    top = max(values)
    margin = len(number(top))
    columns = _fitted(values, min(screen.width, HISTOGRAM_WIDTH) - margin - _FRAME)
    height = max(1, min(HISTOGRAM_HEIGHT, ceil(top)))
    blocks = " ▁▂▃▄▅▆▇█" if screen.unicode else " ....####"

    lines = [visible(name)]
    bar_heights = [value / (top or 1) * height for value in columns]
    for row in reversed(range(height)):
        label = number(top) if row == height - 1 else ""
        cells = "".join(_block(blocks, bar_height - row) for bar_height in bar_heights)
        lines.append(f"{label:>{margin}} |{cells}".rstrip())

    indent = " " * margin
    gap = " " * max(1, len(columns) - len(labels[0]) - len(labels[-1]))
    return [*lines, f"{indent} +{'-' * len(columns)}", f"{indent}  {labels[0]}{gap}{labels[-1]}"]


def _fitted(values: Sequence[float], room: int) -> list[float]:
    """A value for each column. Where periods outnumber them, each has its periods' highest."""
    periods_in_bar = ceil(len(values) / room)
    bar_width = max(1, min(WIDEST_BAR, room // len(values)))

    columns = []
    for first in range(0, len(values), periods_in_bar):
        columns += [max(values[first : first + periods_in_bar])] * bar_width
    return columns


def _block(blocks: str, share: float) -> str:
    """The character for a cell that is filled to this share of its height."""
    full = len(blocks) - 1
    return blocks[min(full, max(0, ceil(full * share - ROUNDING)))]
