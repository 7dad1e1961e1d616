"""Limits on resources, and the target curve that a levelled plan follows."""

import re
from datetime import date
from itertools import accumulate
from math import inf
from typing import Any

from cpmopt.model.project import Limit, Project
from cpmopt.model.time import Instant
from cpmopt.readers.build.options import Options
from cpmopt.readers.build.timeline import Timeline
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.grid import frame_grid
from cpmopt.readers.settings import Setting
from cpmopt.readers.tables.headers import Vocabulary
from cpmopt.readers.tables.naming import read_table, report_columns
from cpmopt.readers.tables.sheets import read_plain_table
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.numbers import BadValueError, is_total
from cpmopt.readers.values.spans import unit_minutes
from cpmopt.results.usage import Target
from cpmopt.support.errors import InputError
from cpmopt.support.wording import quoted

_LIMIT = re.compile(r"(.+?) *= *(\S+?)(?: +from +(.+?))?(?: +(?:to|until) +(.+))?")
_CUMULATIVE = re.compile(r"(?i)(\b|_)cum|to date")
TARGETS = Vocabulary(
    "target",
    sure={
        "day": "day no",
        "date": "week ending,month ending,period ending,end date",
        "work": "man U,labour,labor,target work,target",
        "cost": "funding,spend,target cost,budget",
    },
    likely=(
        ("work", "cumulative work,cumulative man U,cum work,cum man U,cumulative labour"),
        ("cost", "cumulative cost,cum cost,cumulative spend"),
    ),
    needs=(("day", "date"), ("work", "cost")),
    mappable=False,
)


def parse_limits(stated: Setting | None, options: Options) -> tuple[Limit, ...]:
    """Limits such as Crane=1; Crane=2 from 2027-06-01 to 2027-07-31. A later one overrides."""
    if stated is None:
        return ()
    limits = []
    for text in filter(None, map(str.strip, re.split(r"[;\n]", stated.text))):
        try:
            limits.append(_limit(text, options))
        except BadValueError as error:
            options.diagnostics.problems.append(f"{stated.place}: {quoted(text)} {error}")
    return tuple(limits)


def _limit(text: str, options: Options) -> Limit:
    found = _LIMIT.fullmatch(text[:500])
    if not found:
        raise BadValueError("is no limit. Write NAME=N, or NAME=N from DATE to DATE.")
    resource, units, since, until = found.groups()
    first = options.start(since) if since else -inf
    last = options.finish(until) if until else inf
    if last <= first:
        raise BadValueError("ends before it begins. Check the dates.")
    return Limit(resource, options.count(units), first, last)


def read_target(source: Any, project: Project, diagnostics: Diagnostics) -> Target:
    """The target curve in a file or a DataFrame.

    Each row has the amount for the span that ends there, unless the header calls it cumulative.
    """
    table = _target_table(source, diagnostics)
    is_by_date = "date" in table and (project.dated or "day" not in table)
    when = "date" if is_by_date else "day"
    measure = "work" if "work" in table else "cost"
    table = _without_totals(table, when, diagnostics)

    amounts = _amounts(Values(table, diagnostics), when, measure, project)
    if not len(table):
        diagnostics.problems.append(f"{table.grid.label} has no rows. Add some below the header.")
    diagnostics.stop_at_problems()

    instants = sorted(amounts)
    totals = _running_totals([amounts[instant] for instant in instants], table, when, measure)
    return Target(measure, instants, totals)


def _target_table(source: Any, diagnostics: Diagnostics) -> Table:
    if hasattr(source, "itertuples"):
        table = read_table(frame_grid(source), TARGETS, diagnostics)
    else:
        table = read_plain_table(source, TARGETS, diagnostics)
    if "work" in table and "cost" in table:
        raise InputError(f"{table.grid.label} has both work and cost. Keep the one to follow.")
    report_columns(table, diagnostics)
    return table


def _without_totals(table: Table, when: str, diagnostics: Diagnostics) -> Table:
    kept = [row for row, cell in enumerate(table.cells(when)) if not is_total(cell)]
    if len(kept) < len(table):
        diagnostics.notice(f"{table.grid.label}: the totals row was skipped.")
    return table.only(kept)


def _amounts(values: Values, when: str, measure: str, project: Project) -> dict[Instant, float]:
    """The money or the man-days at each instant. Dates that end the same work are added up."""
    table, diagnostics = values.table, values.diagnostics
    timeline = Timeline(project.calendars(), project.start, project.dated)
    unit = table.columns[measure].unit if measure == "work" else None
    minutes = unit_minutes((unit or "day").removeprefix("e"), project.calendar)
    scale = minutes / project.calendar.day_minutes

    amounts: dict[Instant, float] = {}
    rows = zip(values.whens(when), values.numbers(measure), strict=True)
    for row, (moment, amount) in enumerate(rows):
        try:
            if moment is not None and amount is not None:
                instant = timeline.as_finish(moment)
                if instant in amounts and not isinstance(moment, date):
                    raise BadValueError("stands twice. Add the two rows together.")
                amounts[instant] = amounts.get(instant, 0) + amount * scale
            elif not diagnostics.problems:  # a faulty cell reads as blank too
                raise BadValueError(f"needs both a {when} and its {measure}. Fill in the row.")
        except BadValueError as error:
            diagnostics.problems.append(table.columns[when].fault(row, error))
    return amounts


def _running_totals(amounts: list[float], table: Table, when: str, measure: str) -> list[float]:
    """The amounts so far. Those of a cumulative column are checked, and taken as they are."""
    header = table.columns[measure].header
    if not _CUMULATIVE.search(header):
        return list(accumulate(amounts))
    if amounts != sorted(amounts) or len(amounts) < len(table):
        raise InputError(
            f"{table.grid.label}: {quoted(header)} is cumulative, but falls or repeats a {when}. "
            "Correct the rows, or rename the column."
        )
    return amounts
