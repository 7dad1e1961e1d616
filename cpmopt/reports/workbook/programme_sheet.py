"""The sheet for people: the outline with its dates, and bars on a time scale."""

from collections.abc import Sequence
from functools import partial
from math import ceil
from typing import Any, NamedTuple

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from cpmopt.model.project import Project
from cpmopt.readers.files.programme_sheet import NOT_INPUT, PROGRAMME
from cpmopt.reports.describe.schedules import chosen_rows, schedule_facts, span
from cpmopt.reports.document import Document, View, visible
from cpmopt.reports.programme import ProgrammeRow, programme
from cpmopt.reports.workbook.bars import Bars
from cpmopt.reports.workbook.charts import GREY, INK, RED
from cpmopt.reports.workbook.printing import one_page_wide, print_only
from cpmopt.reports.workbook.sheet import DAY, escaped, field_column, writing
from cpmopt.reports.workbook.time_scale import Band, TimeScale
from cpmopt.results.schedule import Schedule

HEAD_ROWS = 6  # the title, the title block, the dates, the key, and two of the time scale
DEEPEST_GROUP = 7  # Excel's limit

# Widths are in characters of the workbook's own font, and heights in points.
_CHART_WIDTH = {"A4": 74, "Letter": 70, "A3": 150}
_WIDEST_ID, _WIDEST_NAME, _DATE_WIDTH, _NUMBER_WIDTH = 18, 36, 10, 6
_CHARACTER, _INDENT = 0.85, 1.4  # the widths of one in this sheet's smaller font, and of a level
_LINE_HEIGHT, _ROW_PADDING, _MOST_LINES = 12, 3, 4
_HEAD_FILL = PatternFill("solid", start_color="33475B")
_SUMMARY_FILL = PatternFill("solid", start_color="E8ECF0")
_RULE = Side("thin", color="E1E5E9")
_font = partial(Font, name="Calibri", size=9)


class _Column(NamedTuple):
    title: str
    values: Sequence[Any]
    width: float
    align: str = "right"
    format: str | None = None


class _Look(NamedTuple):
    column: int
    is_summary: bool
    is_red: bool
    indent: int


def add_programme(book: Any, schedule: Schedule, document: Document, view: View) -> None:
    """Add the sheet. Rows beneath --depth are there, but folded away."""
    assert schedule.timing
    project, depth = schedule.timing.project, view.paperwork.depth
    shown = chosen_rows(schedule.columns, view, "start")
    rows = programme(schedule, shown, outlined=view.sort is None or depth is not None)
    columns = _columns(schedule, rows)
    scale = _scale(project, rows)

    with writing(book):
        sheet = book.create_sheet(PROGRAMME)
        bars = Bars(sheet, project, scale)
        column_width = _CHART_WIDTH[document.paper] / scale.count
        _lay_out(sheet, [each.width for each in columns] + [column_width] * scale.count, rows)
        sheet.freeze_panes = f"{get_column_letter(len(columns) + 1)}{HEAD_ROWS + 1}"

        _add_title(sheet, schedule, document, view)
        sheet.append([bars.key(rows)])
        _add_heads(sheet, columns, scale, column_width)
        _add_rows(sheet, columns, rows, bars, depth)
        sheet.append([])
        sheet.append([_text(sheet, NOT_INPUT, _font(italic=True, color=GREY))])


def _columns(schedule: Schedule, rows: list[ProgrammeRow]) -> list[_Column]:
    def of(name: str) -> list[Any]:
        tables = (schedule.summary_columns if row.is_summary else schedule.columns for row in rows)
        return [table[name][row.position] for table, row in zip(tables, rows, strict=True)]

    ids = [visible(row.id) for row in rows]
    names = [visible(row.name or row.id) for row in rows]
    needed = (_width(name, row.level) for name, row in zip(names, rows, strict=True))
    columns = [_Column("Activity", names, min(_WIDEST_NAME, max([16, *needed])), "left")]
    if ids != names:
        columns.insert(0, _Column("ID", ids, min(_WIDEST_ID, max([5, *map(_width, ids)])), "left"))

    columns.append(_Column("Days", [round(row.days, 2) for row in rows], _NUMBER_WIDTH))
    ends = span({name: of(name) for name in ("start", "finish", "start_date", "finish_date")})
    for title, values, form, *_ in map(field_column, ends):
        if form == DAY:
            columns.append(_Column(title, values, _DATE_WIDTH, "center", DAY))
        else:
            columns.append(_Column(title, [round(each, 2) for each in values], _NUMBER_WIDTH))

    floats = [None if row.done_until == row.finish else round(row.total_float, 2) for row in rows]
    return [*columns, _Column("Float", floats, _NUMBER_WIDTH)]


def _width(text: str, level: int = 0) -> float:
    capitals = sum(map(str.isupper, text))
    return (len(text) + capitals / 4) * _CHARACTER + min(level, DEEPEST_GROUP) * _INDENT + 1


def _scale(project: Project, rows: list[ProgrammeRow]) -> TimeScale:
    """A scale for all the bars. It leaves out a line so far off that they would be squeezed."""
    instants = [each for row in rows for each in (row.start, row.finish, *(row.baseline or ()))]
    first, last = min(instants, default=project.start), max(instants, default=project.start)
    reach = 2 * (last - first)
    lines = (
        each for each in (project.contract.deadline, project.shown_data_date) if each is not None
    )
    near = [each for each in lines if first - reach <= each <= last + reach]
    return TimeScale(project, [first, last, *near])


def _lay_out(sheet: Any, widths: list[float], rows: list[ProgrammeRow]) -> None:
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.outlinePr.summaryBelow = False
    deepest = max((row.level for row in rows), default=0)
    sheet.sheet_format.outlineLevelRow = min(deepest, DEEPEST_GROUP)

    one_page_wide(sheet)
    sheet.print_title_rows = f"1:{HEAD_ROWS}"
    print_only(sheet, f"A1:{get_column_letter(len(widths))}{HEAD_ROWS + len(rows)}")


def _text(sheet: Any, text: str, font: Font) -> Any:
    cell = _holding(WriteOnlyCell(sheet), visible(text))
    cell.font = font
    return cell


def _add_title(sheet: Any, schedule: Schedule, document: Document, view: View) -> None:
    wanted = ("Start", "Finish", "Duration", "Deadline")
    facts = {label: text for label, text in schedule_facts(schedule) if label in wanted}
    if view.critical:
        facts["Shown"] = "critical activities only"

    sheet.row_dimensions[1].height = 22
    sheet.append([_text(sheet, document.title, _font(size=14, bold=True))])
    for entries, is_bold in ((document.block.entries(), False), (facts.items(), True)):
        line = "   |   ".join(f"{label}: {text}" for label, text in entries)
        sheet.append([_text(sheet, line, _font(size=10, bold=is_bold))])


def _add_heads(sheet: Any, columns: list[_Column], scale: TimeScale, width: float) -> None:
    long, short = scale.heads()
    above = [_head(sheet, None) for _ in columns]
    titles = [_head(sheet, column.title, column.align) for column in columns]
    for number, cells, bands in ((HEAD_ROWS - 1, above, long), (HEAD_ROWS, titles, short)):
        for band in bands:
            first = get_column_letter(len(cells) + 1)
            cells += _band_cells(sheet, band, width)
            if len(band.columns) > 1:
                sheet.merged_cells.add(f"{first}{number}:{get_column_letter(len(cells))}{number}")
        sheet.append(cells)


def _band_cells(sheet: Any, band: Band, width: float) -> list[Any]:
    has_room = 0 < len(str(band.label)) * _CHARACTER <= len(band.columns) * width - 0.5
    first = _head(sheet, band.label if has_room else None)
    first.font = _font(size=8, color="FFFFFF")
    first.border = Border(left=Side("thin", color="FFFFFF"))
    return [first, *(_head(sheet, None) for _ in band.columns[1:])]


def _head(sheet: Any, label: str | int | None, align: str = "left") -> Any:
    cell = WriteOnlyCell(sheet, label)
    cell.font = _font(bold=True, color="FFFFFF")
    cell.fill = _HEAD_FILL
    cell.alignment = Alignment(horizontal=align, vertical="center")
    return cell


def _add_rows(
    sheet: Any, columns: list[_Column], rows: list[ProgrammeRow], bars: Bars, depth: int | None
) -> None:
    styled: dict[_Look, Any] = {}  # styling a cell is slow, so each look's cell is used again
    for at, row in enumerate(rows):
        cells, lines = [], 1
        for number, column in enumerate(columns):
            value = column.values[at]
            indent = min(row.level, DEEPEST_GROUP) if column.title == "Activity" else 0
            is_red = column.title == "Float" and row.is_critical
            look = _Look(number, row.is_summary, is_red, indent)
            if look not in styled:
                styled[look] = _styled(sheet, column, look)
            cells.append(_holding(styled[look], value))
            if isinstance(value, str):
                lines = max(lines, ceil(_width(value, indent) / column.width))

        _shape_row(sheet.row_dimensions[HEAD_ROWS + 1 + at], row, lines, depth)
        sheet.append([*cells, *bars.cells(row)])


def _holding(cell: Any, value: Any) -> Any:
    if isinstance(value, str):
        cell.value = escaped(value)
        cell.data_type = "s"  # never a formula
    else:
        cell.value = value
    return cell


def _styled(sheet: Any, column: _Column, look: _Look) -> Any:
    cell = WriteOnlyCell(sheet)
    cell.font = _font(bold=look.is_summary or look.is_red, color=RED if look.is_red else INK)
    cell.alignment = Alignment(
        column.align, "center", indent=look.indent, wrap_text=column.align == "left"
    )
    cell.border = Border(bottom=_RULE)
    if column.format:
        cell.number_format = column.format
    if look.is_summary:
        cell.fill = _SUMMARY_FILL
    return cell


def _shape_row(dimension: Any, row: ProgrammeRow, lines: int, depth: int | None) -> None:
    dimension.height = min(lines, _MOST_LINES) * _LINE_HEIGHT + _ROW_PADDING
    dimension.outlineLevel = min(row.level, DEEPEST_GROUP)
    if depth:
        dimension.hidden = row.level >= depth
        dimension.collapsed = row.is_summary and row.level == depth - 1
