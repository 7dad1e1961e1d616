"""A programme's bars, as the fills and the borders of cells."""

from typing import Any, NamedTuple

from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

from cpmopt.model.project import Project
from cpmopt.reports.programme import ProgrammeRow
from cpmopt.reports.workbook.charts import BLUE, INK, RED
from cpmopt.reports.workbook.time_scale import Band, TimeScale

# Each differs from the others in greyscale too.
WORK, DONE, CRITICAL, SUMMARY, BASELINE = "B4D2EC", "8A939B", RED, INK, "B7791F"
MILESTONE = "◆"
MOST_GRID_LINES = 16

_GRID = Side("thin", color="E1E5E9")
_GAP = Side("thick", color="FFFFFF")  # keeps a bar apart from those above and beneath it
_BASELINE = Side("thick", color=BASELINE)
_DEADLINE = Side("mediumDashed", color=RED)
_DATA_DATE = Side("medium", color=BLUE)
_LINES = {"grid": _GRID, "data date": _DATA_DATE, "deadline": _DEADLINE}


class _Look(NamedTuple):
    line: str | None = None  # one of _LINES, on the cell's left
    fill: str | None = None
    mark: str | None = None  # a milestone's colour
    is_baseline: bool = False
    is_under_baseline: bool = False  # neighbours share a border, so a gap would hide it


_BLANK = _Look()


class Bars:
    """Makes the cells of each row's bar. Cells that look alike are one object, for speed."""

    def __init__(self, sheet: Any, project: Project, scale: TimeScale) -> None:
        self._sheet = sheet
        self._scale = scale
        self._baseline_above = range(0)
        self._cells: dict[_Look, Any] = {_BLANK: None}

        long, short = scale.heads()
        bands: list[Band] = short if len(short) <= MOST_GRID_LINES else long
        self._lines = {band.columns.start: "grid" for band in bands}
        if (today := project.shown_data_date) is not None:
            self._lines[scale.edge(today)] = "data date"
        if (deadline := project.contract.deadline) is not None:
            self._lines[scale.columns(deadline, deadline).stop] = "deadline"
        self._background = [_Look(self._lines.get(at)) for at in range(scale.count)]

    def cells(self, row: ProgrammeRow) -> list[Any]:
        looks = self._background.copy()
        baseline = self._scale.columns(*row.baseline) if row.baseline else range(0)
        for at in baseline:
            looks[at] = looks[at]._replace(is_baseline=True)

        columns = self._scale.columns(row.start, row.finish)
        if row.is_milestone:
            colour = DONE if row.done_until is not None else CRITICAL if row.is_critical else INK
            looks[columns[0]] = looks[columns[0]]._replace(mark=colour)
        else:
            for at, fill in zip(columns, self._fills(row, columns), strict=True):
                looks[at] = looks[at]._replace(
                    fill=fill, is_under_baseline=at in self._baseline_above
                )
        self._baseline_above = baseline
        return list(map(self._cell, looks))

    def _fills(self, row: ProgrammeRow, columns: range) -> list[str]:
        if row.is_summary:
            return [SUMMARY] * len(columns)
        if row.done_until == row.finish:
            return [DONE] * len(columns)

        # Work that remains always keeps a column.
        done = 0 if row.done_until is None else min(self._scale.edge(row.done_until), columns[-1])
        to_do = CRITICAL if row.is_critical else WORK
        return [DONE if at < done else to_do for at in columns]

    def _cell(self, look: _Look) -> Any:
        if look not in self._cells:
            self._cells[look] = _painted(self._sheet, look)
        return self._cells[look]

    def key(self, rows: list[ProgrammeRow]) -> CellRichText:
        """What each colour and line means, for those that the chart has."""
        lines = self._lines.items()
        drawn = {name for at, name in lines if 0 <= at < self._scale.count}
        entries = [
            ("██", CRITICAL, "Critical", True),
            ("██", WORK, "Not critical", True),
            ("██", DONE, "Done", any(row.done_until is not None for row in rows)),
            ("██", SUMMARY, "Summary", any(row.is_summary for row in rows)),
            (MILESTONE, INK, "Milestone", any(row.is_milestone for row in rows)),
            ("▁▁", BASELINE, "Baseline", any(row.baseline for row in rows)),
            ("┃", BLUE, "Data date", "data date" in drawn),
            ("┇", RED, "Deadline", "deadline" in drawn),
        ]
        key = CellRichText()
        for sign, colour, meaning, is_used in entries:
            if is_used:
                key.append(TextBlock(InlineFont("Calibri", sz=9, color=colour), sign))
                key.append(TextBlock(InlineFont("Calibri", sz=9, color=INK), f" {meaning}      "))
        return key


def _painted(sheet: Any, look: _Look) -> Any:
    cell = WriteOnlyCell(sheet, MILESTONE if look.mark else None)
    if look.mark:
        cell.font = Font("Calibri", size=9, color=look.mark)
        cell.alignment = Alignment(horizontal="center", vertical="center")
    if look.fill:
        cell.fill = PatternFill("solid", start_color=look.fill)

    is_line_hidden = look.line is None or (look.fill and look.line == "grid")
    gap = _GAP if look.fill else None
    cell.border = Border(
        left=None if is_line_hidden else _LINES[str(look.line)],
        top=None if look.is_under_baseline else gap,
        bottom=_BASELINE if look.is_baseline else gap,
    )
    return cell
