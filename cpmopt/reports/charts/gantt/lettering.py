"""Many short texts as one artist. Matplotlib's own would lay each one out, which is slow."""

from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.font_manager import FontProperties

from cpmopt.reports.charts.canvas import BOLD_WIDTH, INK, inches

TEXT_SIZE = 7  # points
_DROP = 0.036  # inches from the middle of a line to the foot of its letters


class _Text(NamedTuple):
    x: float
    y: float
    text: str
    colour: str
    is_bold: bool


def width_of(text: str, *, is_bold: bool = False) -> float:
    return inches(text, TEXT_SIZE) * (BOLD_WIDTH if is_bold else 1)


class Lettering(Artist):
    """The texts on a drawing board."""

    zorder = 10

    def __init__(self) -> None:
        super().__init__()
        self._texts: list[_Text] = []

    def write(
        self, x: float, y: float, text: str, colour: str = INK, *, is_bold: bool = False
    ) -> None:
        """Add a text that begins at `x`, and has its middle at `y`."""
        if text:
            self._texts.append(_Text(x, y + _DROP, text, colour, is_bold))

    def draw(self, renderer: Any) -> None:
        regular = FontProperties(size=TEXT_SIZE)
        bold = FontProperties(size=TEXT_SIZE, weight="bold")
        _, height = renderer.get_canvas_width_height()
        pen = renderer.new_gc()
        for each in self._texts:
            x, y = self.get_transform().transform((each.x, each.y))
            pen.set_foreground(each.colour)
            font = bold if each.is_bold else regular
            renderer.draw_text(pen, x, height - y if renderer.flipy() else y, each.text, font, 0)
        pen.restore()
