"""Scenarios in a TOML file."""

from collections.abc import Mapping
from typing import Any

from cpmopt.batch.drafts import FIELDS, NOTES, Draft, DraftFile, parse_draft
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.access import label, read_bytes
from cpmopt.readers.formats.project_file import parse_toml, resource_texts, section
from cpmopt.readers.formats.source import checked_settings
from cpmopt.readers.settings import Setting
from cpmopt.readers.values.cells import to_cell
from cpmopt.support.errors import InputError
from cpmopt.support.wording import nearest, quoted

_SETTINGS = ("format", "baseline")  # of the file as a whole


def read_toml_drafts(path: str, diagnostics: Diagnostics) -> DraftFile:
    file = label(path)
    document = parse_toml(read_bytes(path), file, diagnostics)
    if "activities" in document:
        raise InputError(f"{file} is a project, not a list of scenarios. Add --command NAME.")

    tables = _pop_scenarios(document, file)
    baseline = _pop_baseline(document, file, diagnostics)
    # Whatever is left at the top of the file is a default too.
    defaults = {**section(document, "defaults", file), **document, "name": "defaults"}

    drafts = [_draft(defaults, file, diagnostics)]
    for number, table in enumerate(tables, 1):
        drafts.append(_draft(table, f"{file}, scenario {number}", diagnostics))
    return DraftFile(drafts, baseline)


def _pop_scenarios(document: dict[str, Any], file: str) -> list[dict[str, Any]]:
    """Take out the scenarios, which are written as [[scenarios]] or as [scenarios.NAME]."""
    tables = document.pop("scenarios", document.pop("scenario", []))
    if isinstance(tables, dict) and all(isinstance(each, dict) for each in tables.values()):
        return [{"name": name, **table} for name, table in tables.items()]
    if isinstance(tables, list) and all(isinstance(each, dict) for each in tables):
        return tables
    raise InputError(f"{file}: begin each scenario with the line [[scenarios]].")


def _pop_baseline(document: dict[str, Any], file: str, diagnostics: Diagnostics) -> str | None:
    """Take out and check the file's own settings, and return the baseline among them."""
    written = {
        key: Setting(to_cell(document.pop(key)), file) for key in _SETTINGS if key in document
    }
    baseline = checked_settings(written, _SETTINGS, diagnostics).get("baseline")
    return baseline.text if baseline else None


def _draft(table: dict[str, Any], place: str, diagnostics: Diagnostics) -> Draft:
    name = to_cell(table.pop("name", None))
    axes = section(table, "matrix", place)
    if not name:
        diagnostics.problems.append(f'{place}: the scenario has no name. Add name = "...".')

    matrix = {}
    for key, axis in _known_fields(axes, place, diagnostics).items():
        if isinstance(axis, list) and axis and key != "extends":
            matrix[key] = [_field_text(key, value) for value in axis]
        else:
            diagnostics.problems.append(
                f"{place}: the matrix needs a list for {key}, such as [90, 100]."
            )

    fields = _known_fields(table, place, diagnostics)
    texts = {key: _field_text(key, value) for key, value in fields.items()}
    return parse_draft(name, place, texts, matrix)


def _known_fields(table: Mapping[str, Any], place: str, diagnostics: Diagnostics) -> dict[str, Any]:
    """The values under their fields' names. Any other key is a fault, unless it is a note."""
    known = {}
    for written, value in table.items():
        key = written.replace("-", "_")
        if key in FIELDS:
            known[key] = value
        elif written not in NOTES:
            hint = nearest(key, FIELDS)
            diagnostics.problems.append(f"{place}: {quoted(key)} is no option.{hint}")
    return known


def _field_text(key: str, value: Any) -> str:
    """A table of limits is written as in a project file."""
    is_limits = key == "limit" and isinstance(value, dict)
    return _text(resource_texts(value) if is_limits else value)


def _text(value: Any) -> str:
    """A value as a cell would hold it: {Frame.duration = 10} is Frame.duration=10."""
    if isinstance(value, list):
        return ";".join(map(_text, value))
    if isinstance(value, dict):
        return ";".join(_assignments(key, item) for key, item in value.items())
    return to_cell(value)


def _assignments(key: str, value: Any) -> str:
    if isinstance(value, dict):
        return ";".join(f"{key}.{inner}={_text(item)}" for inner, item in value.items())
    return f"{key}={_text(value)}"
