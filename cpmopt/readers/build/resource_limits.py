"""Limits on resources, and the target curve that a levelled plan follows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import accumulate
from math import inf
from typing import Any

from cpmopt.model.calendar import unit_minutes
from cpmopt.model.project import LEVEL_OF_EFFORT, Limit, Project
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
from cpmopt.results.usage import Target
from cpmopt.support.errors import InputError
from cpmopt.support.wording import Aside, counted, listed, quoted

# Holds the place of the word "file" among limits, until `with_limits` puts the file's own there.
_FILE = Limit("", inf, -inf, inf)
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
    if text.lower() == "file":
        return _FILE
    found = _LIMIT.fullmatch(text[:500])
    if not found:
        raise BadValueError("is no limit. Write NAME=N, or NAME=N from DATE to DATE, or file.")
    resource, units, since, until = found.groups()
    first = options.start(since) if since else -inf
    last = options.finish_after(until, first) if until else inf
    if last <= first:
        raise BadValueError("ends before it begins. Check the dates.")
    return Limit(resource, options.count(units), first, last)


def with_limits(project: Project, given: Sequence[Limit]) -> Project:
    """The project with these limits in place of its own on the same resources."""
    if _FILE in given:
        in_use = _resources_in_use(project)
        given = _with_file_limits(given, _file_limits(project, in_use))
        notices = dict.fromkeys((*project.notices, _file_notice(project, in_use)))
        project = replace(project, notices=tuple(notices))

    replaced = {limit.resource.casefold() for limit in given}
    kept = [limit for limit in project.limits if limit.resource.casefold() not in replaced]
    return replace(project, limits=(*kept, *given))


def _resources_in_use(project: Project) -> list[str]:
    """The resources that the remaining work holds."""
    from cpmopt.analysis.site import Site

    work = [each for each in project.to_do if each.kind != LEVEL_OF_EFFORT]
    durations = [each.duration or 0 for each in work]
    crews = [each.estimate.crew for each in work]
    return list(Site(replace(project, activities=work), durations, crews).units)


def _file_limits(project: Project, in_use: Sequence[str]) -> list[Limit]:
    names = set(map(str.casefold, in_use))
    limits = [each for each in project.file_limits if each.resource.casefold() in names]
    if not limits:
        raise InputError(
            f"The limit 'file' needs maximum units, and {project.name} has none for the resources "
            "of its remaining work. Set them in P6 or MS Project, or give --limit NAME=N."
        )
    return limits


def _with_file_limits(given: Sequence[Limit], of_file: Sequence[Limit]) -> list[Limit]:
    """The limits with the file's in the place of the word. A later one overrides."""
    at = max(index for index, limit in enumerate(given) if limit == _FILE)
    in_file = {limit.resource.casefold() for limit in of_file}
    before = [
        each for each in given[:at] if each != _FILE and each.resource.casefold() not in in_file
    ]
    after = given[at + 1 :]
    for_good = {
        each.resource.casefold() for each in after if (each.first, each.last) == (-inf, inf)
    }
    kept = [each for each in of_file if each.resource.casefold() not in for_good]
    return [*before, *kept, *after]


def _file_notice(project: Project, in_use: Sequence[str]) -> str:
    limited = {limit.resource.casefold() for limit in project.file_limits}
    free = [name for name in in_use if name.casefold() not in limited]
    notice = f"The file has maximum units for {counted(len(in_use) - len(free), 'resource')}"
    if free:
        notice += f", and none or 0 for {listed(free, 4)}, which it does not limit"
    notice += ". To change one, give --limit NAME=N after --limit file."
    return notice if free else Aside(notice)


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
