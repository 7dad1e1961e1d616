"""Scenario files: a table with a row for each scenario, or TOML."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from cpmopt.batch.scenarios import KEYS, Draft, Scenario, Stated, resolve
from cpmopt.commands.catalogue import OPTIONS
from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.files.access import label, read_bytes
from cpmopt.readers.formats.edits import EDITS, split_edits
from cpmopt.readers.formats.project_file import parse_toml, section
from cpmopt.readers.formats.source import checked_settings
from cpmopt.readers.settings import Setting
from cpmopt.readers.tables.headers import Vocabulary
from cpmopt.readers.tables.sheets import read_plain_table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.cells import to_cell
from cpmopt.readers.values.numbers import is_nothing
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, nearest, quoted

_NOTES = ("note", "notes", "comment", "comments", "description")
_FIELDS = (*KEYS, *EDITS)
_AMOUNTS = ("overhead", "late_penalty", "early_bonus", "supervision_rate", "budget")
_DATES = ("start", "deadline", "contract_finish", "from", "to", "data_date")
_SYNONYMS = {
    "name": "scenario,scenario name",
    "project": "file,project file",
    "note": ",".join(_NOTES),
}
SCENARIOS = Vocabulary(
    "scenarios",
    sure=dict.fromkeys(_FIELDS, "") | _SYNONYMS,
    needs=(("name",), ("project", "command", "extends")),
    exact=("holiday", "holidays", "start", "starts"),
    forgiving=False,
)


class Batch(NamedTuple):
    title: str
    scenarios: Sequence[Scenario]
    baseline: str | None = None
    notices: Sequence[str] = ()


def from_projects(paths: Sequence[str], overrides: Stated) -> Batch:
    drafts = [Draft(path, path, {"project": path}) for path in paths]
    return Batch(
        listed(list(map(label, paths)), 3), resolve(drafts, Draft("", "batch"), overrides, "")
    )


def read_batch(path: str, overrides: Stated, hints: Hints) -> Batch:
    diagnostics, file = Diagnostics(hints), label(path)
    drafts, baseline = (
        _from_toml(path, diagnostics)
        if file.lower().endswith(".toml")
        else (_from_table(path, diagnostics), None)
    )
    diagnostics.stop_at_problems()
    defaults = [draft for draft in drafts if draft.name.lower() in ("default", "defaults")]
    drafts = [draft for draft in drafts if draft not in defaults[:1]]
    if not drafts:
        raise InputError(f"{file} has no scenarios. Add a row, or a [[scenarios]] table, for each.")
    scenarios = resolve(drafts, (*defaults, Draft("", file))[0], overrides, os.path.dirname(path))
    return Batch(file, scenarios, baseline, diagnostics.notices)


def _value(name: str, text: str) -> Any:
    if text.lower() == "none" and name != "holidays":
        return None
    if name in EDITS:
        return tuple(split_edits(name, text))
    if name in OPTIONS and OPTIONS[name].repeated:
        return tuple(filter(None, map(str.strip, re.split(r"[;\n]", text))))
    return text


def _draft(
    name: str, place: str, texts: Mapping[str, str], matrix: Mapping[str, Sequence[str]]
) -> Draft:
    values = {key: _value(key, text) for key, text in texts.items() if key in KEYS}
    edits = tuple((key, edit) for key in EDITS for edit in _value(key, texts.get(key, "")) or ())
    axes = {key: [_value(key, text) for text in axis] for key, axis in matrix.items()}
    return Draft(name, place, values, edits, axes)


def _from_table(path: str, diagnostics: Diagnostics) -> list[Draft]:
    try:
        table = read_plain_table(path, SCENARIOS, diagnostics)
    except InputError as error:
        more = ["If the file is a project, add --command NAME."] * ("no column" in str(error))
        raise InputError(*error.problems, *more) from None
    for column in table.extras:
        hint = nearest(column.header, _FIELDS) or f" The columns are name, {listed(_FIELDS, 60)}."
        diagnostics.problems.append(
            f"{table.grid.label}: {quoted(column.header)} is no option.{hint}"
        )
    diagnostics.problems += [
        f"{table.grid.label}: {quoted(column.header)} has a unit. Options are in days; convert it."
        for column in table.columns.values()
        if column.unit not in (None, "day")
    ]
    values = Values(table, diagnostics)
    columns = {name: values.texts(name) for name in table.columns}
    for name in columns.keys() & {*_AMOUNTS, *_DATES}:
        columns[name] = values.canonical(name, dates=name in _DATES)
    drafts = []
    for row, name in enumerate(columns.pop("name")):
        if not name:
            diagnostics.problems.append(f"{table.place(row)}: the scenario has no name. Give one.")
        cells = {key: each[row] for key, each in columns.items() if key != "note"}
        cells = {
            k: cell for k, cell in cells.items() if cell.lower() == "none" or not is_nothing(cell)
        }
        matrix = {k: [part.strip() for part in c.split("|")] for k, c in cells.items() if "|" in c}
        texts = {key: cell for key, cell in cells.items() if key not in matrix}
        drafts.append(_draft(name, table.place(row), texts, matrix))
    return drafts


def _from_toml(path: str, diagnostics: Diagnostics) -> tuple[list[Draft], str | None]:
    file = label(path)
    document = parse_toml(read_bytes(path), file, diagnostics)
    if "activities" in document:
        raise InputError(f"{file} is a project, not a list of scenarios. Add --command NAME.")
    tables = document.pop("scenarios", document.pop("scenario", []))
    if isinstance(tables, dict) and all(isinstance(each, dict) for each in tables.values()):
        tables = [{"name": name, **table} for name, table in tables.items()]
    if not isinstance(tables, list) or not all(isinstance(each, dict) for each in tables):
        raise InputError(f"{file}: begin each scenario with the line [[scenarios]].")
    head: dict[str, Setting] = {
        k: Setting(to_cell(document.pop(k)), file) for k in ("format", "baseline") if k in document
    }
    head = checked_settings(head, ("format", "baseline"), diagnostics)
    defaults = {**section(document, "defaults", file), **document, "name": "defaults"}
    drafts = [
        _toml_draft(table, f"{file}, scenario {number}" if number else file, diagnostics)
        for number, table in enumerate([defaults, *tables])
    ]
    return drafts, head["baseline"].text if "baseline" in head else None


def _toml_draft(table: dict[str, Any], place: str, diagnostics: Diagnostics) -> Draft:
    name, axes = to_cell(table.pop("name", None)), section(table, "matrix", place)
    if not name:
        diagnostics.problems.append(f'{place}: the scenario has no name. Add name = "...".')

    def known(stated: Mapping[str, Any]) -> dict[str, Any]:
        keyed = {key.replace("-", "_"): value for key, value in stated.items() if key not in _NOTES}
        for key in [key for key in keyed if key not in _FIELDS]:
            diagnostics.problems.append(
                f"{place}: {quoted(key)} is no option.{nearest(key, _FIELDS)}"
            )
            del keyed[key]
        return keyed

    matrix = {}
    for key, axis in known(axes).items():
        if not isinstance(axis, list) or not axis or key == "extends":
            diagnostics.problems.append(
                f"{place}: the matrix needs a list for {key}, such as [90, 100]."
            )
        else:
            matrix[key] = list(map(_text, axis))
    texts = {key: _text(value) for key, value in known(table).items()}
    return _draft(name, place, texts, matrix)


def _text(value: Any) -> str:
    """A TOML table such as {Frame.duration = 10} means Frame.duration=10."""
    if isinstance(value, list):
        return ";".join(map(_text, value))
    if not isinstance(value, dict):
        return to_cell(value)
    return ";".join(
        ";".join(f"{key}.{inner}={_text(each)}" for inner, each in item.items())
        if isinstance(item, dict)
        else f"{key}={_text(item)}"
        for key, item in value.items()
    )
