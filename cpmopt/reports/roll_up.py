"""A schedule's table with the outline rolled up to a depth."""

from collections.abc import Sequence

from cpmopt.reports.programme import ProgrammeRow, programme
from cpmopt.results.base import Columns
from cpmopt.results.schedule import Schedule

INDENT = "  "
_SHARED = ("duration", "start", "finish", "start_date", "finish_date", "total_float")


def rolled_up(schedule: Schedule, shown: Sequence[int], depth: int) -> Columns:
    """The summaries and activities of so many levels. An id is indented by its level."""
    rows = programme(schedule, shown, depth=depth)

    def values(name: str) -> list[object]:
        summaries, activities = schedule.summary_columns[name], schedule.columns[name]
        return [(summaries if row.is_summary else activities)[row.position] for row in rows]

    crews = schedule.columns["crew"]
    return {
        "id": [INDENT * row.level + row.id for row in rows],
        "name": [row.name for row in rows],
        "label": [INDENT * row.level + _label(row) for row in rows],
        **{name: values(name) for name in _SHARED},
        "late_finish": [_end_of_float(schedule, row) for row in rows],
        "crew": [None if row.is_summary else crews[row.position] for row in rows],
        "critical": [row.is_critical for row in rows],
    }


def bar_label(own_id: str, name: str | None) -> str:
    return f"{own_id} {name or ''}".strip()


def _label(row: ProgrammeRow) -> str:
    """A summary goes by its name, for which a long WBS code would leave no room."""
    return row.name if row.is_summary and row.name else bar_label(row.id, row.name)


def _end_of_float(schedule: Schedule, row: ProgrammeRow) -> float:
    """The day to which a bar's float is drawn. That of a summary is the least of its work's."""
    if row.is_summary:
        return float(schedule.summary_columns["finish"][row.position] + row.total_float)
    return float(schedule.columns["late_finish"][row.position])
