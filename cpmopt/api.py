"""The public functions. Each option takes a Python value, or text as on the command line."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date
from typing import TYPE_CHECKING

from cpmopt.cpm.explain import explain as trace
from cpmopt.cpm.schedule import build_schedule
from cpmopt.model.project import Project
from cpmopt.model.results import Explanation, Schedule
from cpmopt.readers.build import build
from cpmopt.readers.files import Pathlike
from cpmopt.readers.load import load
from cpmopt.readers.reading import Hints
from cpmopt.readers.source import as_settings
from cpmopt.readers.timeline import with_terms

if TYPE_CHECKING:
    import pandas

# Working days from the start, or a date.
When = float | date | str


def read(
    source: Pathlike | pandas.DataFrame,
    *,
    start: date | str | None = None,
    workweek: str | None = None,
    holidays: str | None = None,
    holiday: Iterable[date | str] | date | str | None = None,
    lag_calendar: str | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
) -> Project:
    """Read a project from a file or a DataFrame. Raises `InputError` with every fault found.

    `holidays` is a country such as "US-CA", and `holiday` adds dates. `columns` maps a field
    to the header that holds it. Options override the file's own settings.
    """
    hints = Hints(columns or {}, sheet, encoding, date_order, decimal)
    settings = as_settings(
        start=start,
        workweek=workweek,
        holidays=holidays,
        holiday=holiday,
        lag_calendar=lag_calendar,
    )
    return build(load(source, hints).with_settings(settings))


def schedule(project: Project, *, deadline: When | None = None) -> Schedule:
    """Find each activity's dates and floats. Late dates count back from the deadline, if any."""
    project = with_terms(project, as_settings(deadline=deadline))
    return build_schedule(project, deadline=project.contract.deadline)


def explain(project: Project, activity: str, *, deadline: When | None = None) -> Explanation:
    """Trace the links and constraints that set the dates of the activity with this id."""
    return trace(with_terms(project, as_settings(deadline=deadline)), str(activity))
