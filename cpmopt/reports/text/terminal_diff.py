"""The pictures of a comparison, drawn in characters."""

from collections.abc import Sequence

from cpmopt.reports.document import Screen, number, visible
from cpmopt.reports.text.terminal import fit
from cpmopt.results.diff import Bars, Span, Step

# All in characters.
WIDEST = 100
WIDEST_NAME = 30
_FIGURE = len("  +999.99")
_ROLE = len(" old ")


def _cells(span: Span, whole: Span, width: int) -> range:
    """The cells that a span covers, which are at least one."""
    scale = width / (whole.last - whole.first or 1)
    first = min(width - 1, round((span.first - whole.first) * scale))
    return range(first, max(first + 1, round((span.last - whole.first) * scale)))


def waterfall(steps: Sequence[Step], screen: Screen) -> list[str]:
    """A bar for each cause, from where the one before left the finish, and one for the slip."""
    steps = [*steps, Step("In all", 0, steps[-1].after)]
    marks = [days for step in steps for days in (step.before, step.after)]
    whole = Span(min(marks), max(marks))
    name_width = max(len(step.cause) for step in steps)
    width = min(screen.width, WIDEST) - name_width - _FIGURE - 2
    later, sooner = "█░" if screen.unicode else "#="

    lines = [f"From the old finish to the new, in working days: {later} later, {sooner} sooner"]
    for step in steps:
        cells = _cells(Span(*sorted((step.before, step.after))), whole, width)
        days = step.after - step.before
        bar = " " * cells.start + (later if days > 0 else sooner) * (len(cells) if days else 0)
        lines.append(f"{step.cause:<{name_width}} {bar} {'+' if days > 0 else ''}{number(days)}")
    return lines


def old_and_new(rows: Sequence[Bars], screen: Screen) -> list[str]:
    """Two lines for each activity: its old bar above its new one."""
    spans = [span for row in rows for span in (row.old, row.new) if span]
    whole = Span(min(span.first for span in spans), max(span.last for span in spans))
    names = [visible(row.label) for row in rows]
    name_width = min(WIDEST_NAME, screen.width // 3, max(map(len, names)))
    width = min(screen.width, WIDEST) - name_width - _ROLE - 1
    blocks = "░█" if screen.unicode else "=#"

    lines = ["Old and new dates"]
    for name, row in zip(names, rows, strict=True):
        labels = f"{fit(name, name_width, screen)} old ", f"{' ' * name_width} new "
        for label, span, block in zip(labels, (row.old, row.new), blocks, strict=True):
            cells = _cells(span, whole, width) if span else range(0)
            lines.append(f"{label}{' ' * cells.start}{block * len(cells)}".rstrip())
    return lines
