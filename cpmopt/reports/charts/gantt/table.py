"""The columns of text beside the bars."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from cpmopt.model.calendar import to_datetime
from cpmopt.reports.charts.canvas import BOLD_WIDTH, INK, LONGEST_TEXT, MARGIN, RED, clipped
from cpmopt.reports.charts.gantt.lettering import TEXT_SIZE, Lettering, width_of
from cpmopt.reports.charts.time_axis import TimeAxis
from cpmopt.reports.document import last_day, number, visible
from cpmopt.reports.programme import ProgrammeRow
from cpmopt.results.plans import Plan
from cpmopt.results.schedule import Schedule

GAP, INDENT = 0.1, 0.08  # inches
DEEPEST_SUMMARY = 8  # levels
ID_SHARE, TABLE_SHARE = 0.13, 0.58  # of the page's width, at most
NARROWEST_NAME = 1.5  # inches


class _Column(NamedTuple):
    title: str
    text: Callable[[ProgrammeRow], str]
    is_number: bool = False
    is_indented: bool = False
    width: float = 0
    deepest_activity: int = DEEPEST_SUMMARY

    def indent(self, row: ProgrammeRow) -> float:
        deepest = DEEPEST_SUMMARY if row.is_summary else self.deepest_activity
        return INDENT * min(row.level, deepest) if self.is_indented else 0

    def needed(self, row: ProgrammeRow) -> float:
        text = visible(self.text(row)[:LONGEST_TEXT])
        return self.indent(row) + width_of(text, is_bold=row.is_summary)


class Table:
    """Columns that are measured once, so that they are the same on every page."""

    def __init__(
        self, schedule: Schedule, rows: Sequence[ProgrammeRow], across: float, *, of_changes: bool
    ) -> None:
        assert schedule.timing
        self._schedule = schedule
        self._project = schedule.timing.project
        self._axis = TimeAxis(self._project)
        self._of_changes = of_changes
        changes = schedule.changes if isinstance(schedule, Plan) else ()
        self._changes = {change.id: change for change in changes}

        self._columns = _measured(self._wanted(rows), rows, across)
        self.right = MARGIN + sum(column.width + GAP for column in self._columns) + GAP / 2

    def _wanted(self, rows: Sequence[ProgrammeRow]) -> list[_Column]:
        columns = [_Column("Activity", lambda row: row.name or row.id, is_indented=True)]
        if any(row.id and row.name and row.name != row.id for row in rows):
            # Their ids set activities in already, and their names need the room.
            columns = [_Column("ID", _id), columns[0]._replace(deepest_activity=1)]
        columns.append(_Column("Days", self._days, is_number=True))
        if self._of_changes and self._shows_crews():
            columns.append(_Column("Crew", self._crew, is_number=True))
        return [
            *columns,
            _Column("Start", self._start, is_number=not self._project.dated),
            _Column("Finish", self._finish, is_number=not self._project.dated),
            _Column("Float", self._float, is_number=True),
        ]

    def _shows_crews(self) -> bool:
        if self._schedule.command in ("crew", "supervise"):
            return True
        return any(change.crew != change.crew_before for change in self._changes.values())

    def _days(self, row: ProgrammeRow) -> str:
        """The duration, behind the file's own if that differs and is drawn."""
        days = number(row.days)
        if not self._of_changes or not is_activity(row):
            return days
        activity = self._project.to_do[row.position]
        own = number((activity.duration or 0) / activity.calendar.day_minutes)
        left = number(self._schedule.columns["remaining_duration"][row.position])
        return days if own in (days, left) else f"{own} → {left}"

    def _crew(self, row: ProgrammeRow) -> str:
        crew = self._schedule.columns["crew"][row.position] if is_activity(row) else None
        if crew is None:
            return ""
        change = self._changes.get(row.id)
        if change is None or change.crew_before in (None, crew):
            return number(crew)
        return f"{number(change.crew_before or 0)} → {number(crew)}"

    def _start(self, row: ProgrammeRow) -> str:
        if not self._project.dated:
            return number(self._axis.of([row.start])[0])
        return f"{to_datetime(row.start):%d %b %y}" + " A" * (row.done_until is not None)

    def _finish(self, row: ProgrammeRow) -> str:
        if not self._project.dated:
            return number(self._axis.of([row.finish])[0])
        finish = to_datetime(row.finish)
        day = finish if row.is_milestone else last_day(finish)
        return f"{day:%d %b %y}" + " A" * self._is_finished(row)

    def _float(self, row: ProgrammeRow) -> str:
        return "" if self._is_finished(row) else number(row.total_float)

    def _is_finished(self, row: ProgrammeRow) -> bool:
        return all(self._project.activities[index].finished for index in row.members)

    def write_head(self, lettering: Lettering, y: float) -> None:
        left = MARGIN + GAP / 2
        for column in self._columns:
            spare = column.width - width_of(column.title, is_bold=True)
            lettering.write(left + spare * column.is_number, y, column.title, is_bold=True)
            left += column.width + GAP

    def write_row(self, lettering: Lettering, row: ProgrammeRow, y: float) -> None:
        is_bold = row.is_summary
        colour = RED if row.is_critical and not row.is_summary else INK
        left = MARGIN + GAP / 2
        for column in self._columns:
            indent = column.indent(row)
            if row.is_summary and column.is_indented:
                indent -= left - MARGIN - GAP / 2  # its name runs through the empty ID column
            room = (column.width - indent + 0.01) / (BOLD_WIDTH if is_bold else 1)
            text = clipped(column.text(row), room, TEXT_SIZE)
            if column.is_number:
                indent = column.width - width_of(text, is_bold=is_bold)
            lettering.write(left + indent, y, text, colour, is_bold=is_bold)
            left += column.width + GAP


def is_activity(row: ProgrammeRow) -> bool:
    return not row.is_summary and not row.is_rolled_up


def _id(row: ProgrammeRow) -> str:
    """A named summary goes by its name. Its id is mostly a long code."""
    return "" if row.is_summary else row.id


def _measured(columns: list[_Column], rows: Sequence[ProgrammeRow], across: float) -> list[_Column]:
    """The columns with their widths. The names get what the others leave."""
    measured = []
    for column in columns:
        width = max(width_of(column.title, is_bold=True), *map(column.needed, rows))
        if column.text is _id:
            width = min(width, across * ID_SHARE)
        measured.append(column._replace(width=width))

    taken = sum(column.width + GAP for column in measured if not column.is_indented)
    left = max(NARROWEST_NAME, across * TABLE_SHARE - taken)
    return [
        column._replace(width=min(column.width, left)) if column.is_indented else column
        for column in measured
    ]
