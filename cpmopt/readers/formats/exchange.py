"""What the readers of P6 and MS Project share: their files become the tables that users write."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from cpmopt.model.calendar import WEEKDAYS
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.settings import Setting
from cpmopt.readers.tables.table import Column, Table


def as_table(
    label: str, rows: Sequence[Mapping[str, str]], lines: Sequence[int], unit: str = "line"
) -> Table:
    """A table of the fields that some row fills."""
    grid = Grid(label, (), (), delimiter=",", unit=unit)
    needed = (
        ("predecessor", "successor") if not rows or "successor" in rows[0] else ("id", "duration")
    )
    names = dict.fromkeys([*needed, *(name for row in rows for name, cell in row.items() if cell)])
    columns = {
        name: Column(name, [row.get(name, "") for row in rows], grid, at, lines)
        for at, name in enumerate(names)
    }
    return Table(grid, lines, columns, imported=True)


def stated_settings(place: str, **texts: str) -> dict[str, Setting]:
    return {name: Setting(text, f"{place}, {name}") for name, text in texts.items() if text}


def exact(moment: str) -> str:
    """A program's midnight is an instant, whereas a bare date as a finish means its day's end."""
    if moment[11:16] != "00:00":
        return moment[:16]
    try:
        return f"{datetime.fromisoformat(moment[:10]) - timedelta(days=1):%Y-%m-%d} 24:00"
    except (ValueError, OverflowError):
        return moment


def unique(name: str, taken: set[str]) -> str:
    while name.casefold().replace(" ", "") in taken:
        name += "'"
    taken.add(name.casefold().replace(" ", ""))
    return name


# Names with a meaning of their own, which a file's calendar must not take over.
RESERVED = frozenset(("predecessor", "successor", "project", "elapsed"))


class Assignment(NamedTuple):
    resource: str
    labour: bool
    minutes: float  # of work; 0 for materials and expenses
    cost: float


def assignment_cells(assignments: Iterable[Assignment], duration: float) -> dict[str, str]:
    """Labour becomes work and a crew, machines become demands, and all costs add up."""
    cost = 0.0
    minutes: dict[bool, dict[str, float]] = {True: defaultdict(float), False: defaultdict(float)}
    for resource, labour, work, price in assignments:
        cost += price
        if work > 0 and duration > 0:
            minutes[labour][resource_name(resource)] += work
    gang, machines = (
        ";".join(f"{name}:{work / duration:.9f}" for name, work in minutes[labour].items())
        for labour in (True, False)
    )
    cells = {
        "normal_cost": f"{cost:.6f}" if cost > 0 else "",
        "resources": machines and machines + ";",
    }
    if work := sum(minutes[True].values()):
        trade = gang if len(minutes[True]) > 1 else next(iter(minutes[True]))
        cells |= {"work": f"{work:.6f}min", "crew": f"{work / duration:.9f}", "trade": trade}
    return cells


_SEPARATORS = str.maketrans(";:=[]", ",--()")


def resource_name(name: str) -> str:
    """A name without the signs that part a list of demands."""
    return name.translate(_SEPARATORS).strip() or "unnamed"


def calendar_texts(week: dict[int, list[str]], exceptions: dict[date, list[str]]) -> dict[str, str]:
    """A calendar as a project file would state it."""
    days = (f"{WEEKDAYS[day]} {' '.join(shifts)}" for day, shifts in sorted(week.items()) if shifts)
    return {
        "workweek": "; ".join(days) or "Mon-Fri",
        "holidays": ";".join(str(day) for day, shifts in exceptions.items() if not shifts)
        or "none",
        "workdays": ";".join(f"{d} {' '.join(each)}" for d, each in exceptions.items() if each)
        or "none",
    }
