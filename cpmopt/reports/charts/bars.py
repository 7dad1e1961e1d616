"""Named amounts as horizontal bars."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from cpmopt.reports.charts.canvas import (
    BLUE,
    MARGIN,
    WIDTH,
    Box,
    clipped,
    inches,
    plain_ticks,
    set_title,
)
from cpmopt.reports.charts.sheet import Sheet
from cpmopt.reports.document import Document, number

MOST_BARS = 40
ROW, WIDEST_NAME = 0.24, 3.5  # inches


def bar_chart(
    document: Document, title: str, amounts: Sequence[tuple[str, float]], note: str = ""
) -> Figure:
    """A bar for each name and amount, or for the largest of many."""
    if len(amounts) > MOST_BARS:
        note = f"{note} These are the largest {MOST_BARS} of {len(amounts):,}.".strip()
        amounts = sorted(amounts, key=_size, reverse=True)[:MOST_BARS]
    names = [clipped(name, WIDEST_NAME, 9) for name, _ in amounts]
    values = [amount for _, amount in amounts]
    rows = range(len(amounts))

    height = ROW * max(1, len(rows))
    sheet = Sheet(document, height + 0.5, note=note)
    left = MARGIN + 0.15 + max((inches(name, 9) for name in names), default=0)
    axes = sheet.axes(Box(left, 0.3, WIDTH - MARGIN - 0.4 - left, height))

    bars = axes.barh(rows, values, color=BLUE, height=0.65)
    axes.bar_label(bars, list(map(number, values)), padding=3, size=8)
    axes.set_yticks(rows, names)
    axes.set(ylim=(len(rows) - 0.4, -0.6), xmargin=0.18)
    set_title(axes, title)
    plain_ticks(axes.xaxis, 5)
    return sheet.figure


def _size(named_amount: tuple[str, float]) -> float:
    _, amount = named_amount
    return abs(amount)
