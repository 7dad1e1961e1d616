"""What the charts of a workbook share. A spreadsheet draws them from its cells."""

from collections.abc import Sequence
from typing import Any

from openpyxl.chart import Reference, ScatterChart, Series

BLUE, GREY, INK, RED = "2F6690", "8A939B", "1F2933", "C0392B"


def styled(chart: Any, title: str) -> Any:
    chart.title = title
    chart.title.overlay = False
    chart.width, chart.height = 20, 11  # centimetres
    chart.legend.position = "b"
    chart.x_axis.delete = False
    chart.y_axis.delete = False
    return chart


def against_days(title: str, days: Sequence[float], number_format: str) -> Any:
    chart = styled(ScatterChart(), title)
    chart.x_axis.title = "Working days"
    chart.x_axis.scaling.min = int(min(days)) - 1
    chart.y_axis.number_format = number_format
    return chart


def cells(sheet: Any, column: int, count: int, *, header: bool = False) -> Any:
    return Reference(sheet, min_col=column, min_row=1 if header else 2, max_row=count + 1)


def line(sheet: Any, *, across: int, upwards: int, count: int, colour: str) -> Any:
    """A series from two columns, which are counted from 1."""
    values = cells(sheet, upwards, count, header=True)
    series = Series(values, cells(sheet, across, count), title_from_data=True)
    series.smooth = False
    series.graphicalProperties.line.solidFill = colour
    series.marker.symbol = "none"
    return series
