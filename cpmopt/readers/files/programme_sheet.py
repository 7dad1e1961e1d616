"""The bar chart in a workbook that cpmopt wrote. It has dates but no links, so it is no input."""

from cpmopt.readers.files.grid import Grid

PROGRAMME = "Programme"
NOT_INPUT = "cpmopt does not read this sheet. Make changes on the sheet Activities."


def is_programme(grid: Grid) -> bool:
    """It is known by the line at its foot, since users' own sheets have that name too."""
    return any(row[0] == NOT_INPUT for row in grid.rows if row)
