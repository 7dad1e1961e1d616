"""The file that `cpmopt init` writes."""

from cpmopt.cpm.schedule import build_schedule
from cpmopt.model.project import Project
from cpmopt.readers.tables.vocabulary import FOR_REFERENCE
from cpmopt.reports.text.data import csv_text
from cpmopt.results.base import Columns

_HEADERS = (
    "id name duration predecessors calendar start_after finish_by crash_duration normal_cost "
    "crash_cost trade crew max_crew"
).split()
# Ids begin with a letter, so a spreadsheet keeps them as text even in a CSV file.
_ROWS = (
    ("A10", "Excavate", 5, None, None, None, None, 3, 9000, 11400, "Labourer", 4, 6),
    ("A20", "Pour footings", 4, "A10", None, None, None, 3, 12000, 13500, "Concrete", 5, 8),
    ("A30", "Lay drains", 6, "A10 SS+2", None, None, None, 4, 7000, 8000, "Plumber", 2, 4),
    (
        "A40",
        "Build frame",
        12,
        "A20 FS+2; A30",
        None,
        None,
        None,
        8,
        41000,
        47000,
        "Carpenter",
        6,
        10,
    ),
    ("A50", "Hand over", 0, "A40", *[None] * 9),
)
TEMPLATE: Columns = dict(zip(_HEADERS, zip(*_ROWS, strict=True), strict=True))

_SHEETS: dict[str, Columns] = {
    "Settings": {
        "setting": ("start", "workweek", "holidays", "deadline", "overhead"),
        "value": (None, "Mon-Fri", None, None, None),
        "example": ("2027-03-01", "Mon-Sat", "US-CA; 2027-12-24", "120, or a date", "1500 a day"),
    },
    "Calendars": dict.fromkeys(("name", "workweek", "shifts", "holidays", "workdays"), ()),
    "Links": dict.fromkeys(("predecessor", "successor", "type", "lag", "calendar"), ()),
}


def table_to_fill(project: Project) -> Columns:
    """The activities whose durations can still change, with empty columns for their costs."""
    floats = build_schedule(project, deadline=project.contract.deadline).columns["total_float"]
    rows = [
        (each, slack)
        for each, slack in zip(project.activities, floats, strict=True)
        if each.to_do.duration
    ]
    lengths = [(a.duration or 0) / a.calendar.day_minutes for a, _ in rows]
    known = (
        [a.id for a, _ in rows],
        [a.name for a, _ in rows],
        lengths,
        [slack for _, slack in rows],
    )
    blank = "crash_duration cost_slope work min_crew max_crew supervision_rate running_cost".split()
    return {
        **dict(zip(("id", "name", *FOR_REFERENCE), known, strict=True)),
        **{name: [None] * len(rows) for name in blank},
    }


def template(table: Columns | None, *, workbook: bool) -> bytes:
    """A table to fill in, or without one a whole project."""
    if not workbook:
        return csv_text(table or TEMPLATE).encode()
    from openpyxl import Workbook

    from cpmopt.reports.workbook.book import add_tables, saved

    book = Workbook(write_only=True)
    add_tables(book, Activities=table or TEMPLATE, **({} if table else _SHEETS))
    return saved(book)
