"""The public function that reads a project."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from datetime import date
from typing import TYPE_CHECKING

from cpmopt.model.project import Project
from cpmopt.readers.arguments import When
from cpmopt.readers.build.project import build
from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.files.access import Pathlike
from cpmopt.readers.formats.load import load
from cpmopt.readers.formats.source import as_settings

if TYPE_CHECKING:
    import pandas


def read(
    source: Pathlike | pandas.DataFrame,
    *,
    start: date | str | None = None,
    finish: date | str | None = None,
    workweek: str | None = None,
    holidays: str | None = None,
    holiday: Iterable[date | str] | date | str | None = None,
    data_date: When | None = None,
    lag_calendar: str | None = None,
    project: str | None = None,
    with_: Pathlike | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    header_row: int | str | None = None,
    rows: str | None = None,
    starts: str | None = None,
    title: str | None = None,
    client: str | None = None,
    revision: str | None = None,
    currency: str | None = None,
    depth: int | str | None = None,
    paper: str | None = None,
) -> Project:
    """Read a project from a file or a DataFrame. Options override the file's own settings.

    Args:
        source: A CSV file, a workbook, a TOML project file, or a file of P6 or MS Project; or a
            DataFrame with the columns of a table of activities.
        start: The project's first day. Without one, times are day numbers.
        finish: In place of `start`: the project starts on the latest day from which it finishes by
            this date, or at the latest minute if the date has a time.
        workweek: The working days, and their hours if need be. The default is "Mon-Fri".
        holidays: A country or region whose public holidays are days off, such as "US-CA".
        holiday: Further days off: a date, a run such as "2027-08-02..2027-08-13", or several.
        data_date: The date or day number up to which progress is known. Remaining work starts
            there.
        lag_calendar: On which calendar lags count: "predecessor" (the default), "successor",
            "project" or a calendar's name.
        project: The short name of one project of a P6 file.
        with_: A table whose columns are added to the activities, by id.
        columns: For each field, the header of its column or a position such as "#3".
        sheet: The workbook's sheet that holds the table.
        encoding: A text file's encoding, such as "cp1251".
        date_order: "dmy" or "mdy", for dates such as 03/04/2026.
        decimal: "point" or "comma", for numbers such as 1,500.
        header_row: The row that holds the headers, counting from 1, or 0 for none.
        rows: The rows that hold the table, such as "4..27".
        starts: "keep" or "ignore": whether a table's typed start dates hold its activities.
        title: The project's name in reports.
        client: The client, for the title block of reports.
        revision: The revision, likewise.
        currency: The currency that reports show, such as "GBP". Nothing is converted.
        depth: The levels of the outline that reports show.
        paper: "A4", "A3" or "Letter", for pictures and workbooks.

    Raises:
        InputError: The file cannot be read or is no valid project, or an option is faulty. Its
            `problems` has every fault found.
    """
    hints = Hints(
        columns={name: str(header) for name, header in (columns or {}).items()},
        sheet=sheet,
        header_row=None if header_row is None else str(header_row),
        rows=None if rows is None else str(rows),
        encoding=encoding,
        date_order=date_order,
        decimal=decimal,
        project=project,
        added=os.fspath(with_) if with_ else None,
    )

    settings = as_settings(
        start=start,
        finish=finish,
        starts=starts,
        workweek=workweek,
        holidays=holidays,
        holiday=holiday,
        data_date=data_date,
        lag_calendar=lag_calendar,
        title=title,
        client=client,
        revision=revision,
        currency=currency,
        depth=depth,
        paper=paper,
    )
    return build(load(source, hints).with_settings(settings))
