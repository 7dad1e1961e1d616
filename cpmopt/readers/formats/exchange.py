"""What the readers of P6 and MS Project share: their files become the tables that users write."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from cpmopt.model.calendar import WEEKDAYS
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.settings import Setting
from cpmopt.readers.tables.table import Column, Table

# Names with a meaning of their own, which a file's calendar must not take over.
RESERVED = frozenset(("predecessor", "successor", "project", "elapsed"))
_SEPARATORS = str.maketrans(";:=[]", ",--()")


def as_table(
    label: str, rows: Sequence[Mapping[str, str]], lines: Sequence[int], unit: str = "line"
) -> Table:
    """A table of the fields that some row fills."""
    grid = Grid(label, (), (), delimiter=",", unit=unit)
    holds_links = not rows or "successor" in rows[0]
    needed = ("predecessor", "successor") if holds_links else ("id", "duration")
    filled = (name for row in rows for name, cell in row.items() if cell)
    names = dict.fromkeys([*needed, *filled])
    columns = {
        name: Column(name, [row.get(name, "") for row in rows], grid, at, lines)
        for at, name in enumerate(names)
    }
    return Table(grid, lines, columns, imported=True)


def stated_settings(place: str, **texts: str) -> dict[str, Setting]:
    """A setting for each text that is not blank."""
    return {name: Setting(text, f"{place}, {name}") for name, text in texts.items() if text}


def exact(moment: str) -> str:
    """A program's moment as a cell, to the minute.

    Midnight becomes 24:00 of the day before, since a bare date as a finish means its day's end.
    """
    if moment[11:16] != "00:00":
        return moment[:16]
    try:
        return f"{datetime.fromisoformat(moment[:10]) - timedelta(days=1):%Y-%m-%d} 24:00"
    except (ValueError, OverflowError):
        return moment


def unique(name: str, taken: set[str]) -> str:
    """A calendar's name, with primes until it differs from those `taken`, which it joins."""
    while name.casefold().replace(" ", "") in taken:
        name += "'"
    taken.add(name.casefold().replace(" ", ""))
    return name


class Assignment(NamedTuple):
    """What one resource or expense adds to an activity."""

    resource: str
    labour: bool
    minutes: float  # of work; 0 for materials and expenses
    cost: float
    priced_minutes: float = 0  # for which the cost stands, if those are not `minutes`


def assignment_cells(assignments: Iterable[Assignment], duration: float) -> dict[str, str]:
    """An activity's cells. Labour becomes work and a crew, machines demands, and costs add up."""
    cost = 0.0
    labour: dict[str, float] = defaultdict(float)
    machines: dict[str, float] = defaultdict(float)
    for each in assignments:
        cost += each.cost
        if each.minutes > 0 and duration > 0:
            minutes = labour if each.labour else machines
            minutes[resource_name(each.resource)] += each.minutes

    cells = {"normal_cost": "", "resources": ""}
    if cost > 0:
        cells["normal_cost"] = f"{cost:.6f}"
    if machines:  # the last semicolon keeps a comma in a name from parting the list
        cells["resources"] = _demands(machines, duration) + ";"
    if work := sum(labour.values()):
        cells["work"] = f"{work:.6f}min"
        cells["crew"] = f"{work / duration:.9f}"
        cells["trade"] = _demands(labour, duration) if len(labour) > 1 else next(iter(labour))
    return cells


def _demands(minutes: Mapping[str, float], duration: float) -> str:
    """The units of each resource, as in Mason:2;Labourer:1."""
    return ";".join(f"{name}:{work / duration:.9f}" for name, work in minutes.items())


def resource_name(name: str) -> str:
    """A name without the signs that part a list of demands."""
    return name.translate(_SEPARATORS).strip() or "unnamed"


def calendar_texts(week: dict[int, list[str]], exceptions: dict[date, list[str]]) -> dict[str, str]:
    """A calendar as a project file would state it."""
    days = [f"{WEEKDAYS[day]} {' '.join(shifts)}" for day, shifts in sorted(week.items()) if shifts]
    holidays = [str(day) for day, shifts in exceptions.items() if not shifts]
    workdays = [f"{day} {' '.join(shifts)}" for day, shifts in exceptions.items() if shifts]
    return {
        "workweek": "; ".join(days) or "Mon-Fri",
        "holidays": ";".join(holidays) or "none",
        "workdays": ";".join(workdays) or "none",
    }
