"""The tables that `cpmopt init` writes."""

from collections.abc import Sequence
from typing import Any

from cpmopt.cpm.schedule import build_schedule
from cpmopt.model.project import Project
from cpmopt.readers.tables.vocabulary import ESTIMATES, FOR_REFERENCE
from cpmopt.reports.export.template_help import COLUMNS, SETTINGS
from cpmopt.results.base import Columns

_BLANK = (None,) * 5
EXAMPLE_ACTIVITIES: Columns = {
    # Ids begin with a letter, so a spreadsheet keeps them as text even in a CSV file.
    "id": ("A10", "A20", "A30", "A40", "A50"),
    "name": ("Excavate", "Pour footings", "Lay drains", "Build frame", "Hand over"),
    "duration": (5, 4, 6, 12, 0),
    "predecessors": (None, "A10", "A10 SS+2", "A20 FS+2; A30", "A40"),
    "calendar": _BLANK,
    "start_after": _BLANK,
    "finish_by": _BLANK,
    "crash_duration": (3, 3, 4, 8, None),
    "normal_cost": (9000, 12000, 7000, 41000, None),
    "crash_cost": (11400, 13500, 8000, 47000, None),
    "trade": ("Labourer", "Concrete", "Plumber", "Carpenter", None),
    "crew": (4, 5, 2, 6, None),
    "max_crew": (6, 8, 4, 10, None),
    "resources": _BLANK,
    "optimistic": (4, 3, 5, 10, None),
    "most_likely": _BLANK,
    "pessimistic": (9, 6, 9, 16, None),
    "parent": _BLANK,
    "actual_start": _BLANK,
    "actual_finish": _BLANK,
    "remaining_duration": _BLANK,
}
REGISTER_TO_FILL: Columns = dict.fromkeys(COLUMNS["Risks"], ())
EXAMPLE_SHEETS: dict[str, Columns] = {
    "Activities": EXAMPLE_ACTIVITIES,
    "Settings": {
        "setting": list(SETTINGS),
        "value": ["Mon-Fri" if name == "workweek" else None for name in SETTINGS],
        "example": [each.example for each in SETTINGS.values()],
        "meaning": [each.meaning for each in SETTINGS.values()],
    },
    "Calendars": dict.fromkeys(COLUMNS["Calendars"], ()),
    "Links": dict.fromkeys(COLUMNS["Links"], ()),
    "Risks": REGISTER_TO_FILL,
}
_TO_FILL = "crash_duration cost_slope work min_crew max_crew supervision_rate running_cost".split()


def table_to_fill(project: Project) -> Columns:
    """The activities whose durations can still change, with empty columns for costs and ranges."""
    rows = [index for index, activity in enumerate(project.to_do) if activity.duration]
    activities = [project.activities[index] for index in rows]
    floats = build_schedule(project, deadline=project.contract.deadline).columns["total_float"]

    duration_header, float_header = FOR_REFERENCE
    table: dict[str, Sequence[Any]] = {
        "id": [each.id for each in activities],
        "name": [each.name for each in activities],
        duration_header: [(each.duration or 0) / each.calendar.day_minutes for each in activities],
        float_header: [floats[index] for index in rows],
    }
    for header in (*_TO_FILL, *ESTIMATES):
        table[header] = [None] * len(rows)
    return table
