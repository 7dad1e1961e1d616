"""The file that `cpmopt init` writes."""

from cpmopt.model.results import Columns
from cpmopt.reports.data import csv_text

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


def template_csv(activities: Columns = TEMPLATE) -> bytes:
    return csv_text(activities).encode()


def template_workbook(activities: Columns = TEMPLATE, *, whole: bool = True) -> bytes:
    from openpyxl import Workbook

    from cpmopt.reports.workbook import add_tables, saved

    book = Workbook(write_only=True)
    add_tables(book, Activities=activities, **(_SHEETS if whole else {}))
    return saved(book)
