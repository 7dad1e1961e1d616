"""The settings and calendars that a plan saved as CSV carries in its own columns."""

import json
from typing import Any, NamedTuple

from cpmopt.readers.settings import Setting
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.vocabulary import SAVED_SETTINGS, SAVED_WEEK
from cpmopt.support.errors import InputError
from cpmopt.support.wording import quoted


class SavedSettings(NamedTuple):
    """As they were written. Their names are still to be checked."""

    settings: dict[str, Setting]
    calendars: dict[str, dict[str, Setting]]


def read_saved_settings(plan: Table) -> SavedSettings:
    """The work week, and what the cell of settings holds."""
    week = _first_filled(plan, SAVED_WEEK)
    settings = {"workweek": week} if week else {}
    if SAVED_SETTINGS not in plan:
        return SavedSettings(settings, {})

    cell = _first_filled(plan, SAVED_SETTINGS)
    if cell is None:
        raise InputError(
            f"{plan.grid.label}: the column {SAVED_SETTINGS} is empty, so the plan's start, rules "
            "or holidays are lost. Put its first row's cell back, or remove the column."
        )

    stated = _as_object(_decoded(cell.text), cell)
    calendars = {
        name: _placed(_as_object(spec, cell), cell)
        for name, spec in _as_object(stated.pop("calendars", {}), cell).items()
    }
    return SavedSettings(settings | _placed(stated, cell), calendars)


def _first_filled(plan: Table, name: str) -> Setting | None:
    for row, text in enumerate(plan.cells(name)):
        if text:
            return Setting(text, plan.columns[name].place(row))
    return None


def _decoded(text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


def _as_object(value: object, cell: Setting) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(
            f"{cell.place}: {quoted(cell.text)} is not as it was saved. Save the plan again, or "
            "remove the column and give the settings as options."
        )
    return value


def _placed(stated: dict[str, Any], cell: Setting) -> dict[str, Setting]:
    return {name: Setting(str(value), cell.place) for name, value in stated.items()}
