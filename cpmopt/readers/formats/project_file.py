"""The TOML project file: settings, named calendars and links around an activity file."""

import os
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.access import label
from cpmopt.readers.files.encoding import decode
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.formats.source import SETTING_NAMES, Source, checked_settings
from cpmopt.readers.formats.spreadsheet import read_links
from cpmopt.readers.settings import CALENDAR_FIELDS, Setting
from cpmopt.readers.tables.naming import report_columns
from cpmopt.readers.tables.sheets import read_plain_table
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.vocabulary import LINKS
from cpmopt.readers.values.cells import to_cell
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, quoted

_HINTS = ("sheet", "header_row", "rows", "encoding", "date_order", "decimal", "project")


def parse_toml(data: bytes, file: str, diagnostics: Diagnostics) -> dict[str, Any]:
    try:
        return tomllib.loads(decode(data, file, Diagnostics(notices=diagnostics.notices))[0])
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is not valid TOML: {error}. Text needs quotes.") from None


def section(document: dict[str, Any], name: str, file: str) -> dict[str, Any]:
    """Take a table out of the document."""
    table = document.pop(name, {})
    if not isinstance(table, dict):
        raise InputError(f"{file}: {name} must be a table. Write [{name}] on a line of its own.")
    return table


def read_project_file(
    data: bytes,
    path: str,
    diagnostics: Diagnostics,
    read_named: Callable[[str, Diagnostics], Source],
) -> Source:
    file, folder = label(path), os.path.dirname(path)
    document = parse_toml(data, file, diagnostics)
    activities, links = document.pop("activities", None), document.pop("links", None)
    if not isinstance(activities, str) or activities.lower().endswith(".toml"):
        raise InputError(f'{file} names no activity file. Add the line activities = "project.csv".')

    columns = {name: to_cell(text) for name, text in section(document, "columns", file).items()}
    stated = {name: to_cell(document.pop(name)) for name in _HINTS if name in document}
    given = {name: value for name in _HINTS if (value := getattr(diagnostics.hints, name))}
    if "with" in document and not diagnostics.hints.added:
        stated["added"] = os.path.join(folder, to_cell(document["with"]))
    document.pop("with", None)
    columns |= diagnostics.hints.columns
    diagnostics.hints = replace(diagnostics.hints, columns=columns, **(stated | given))
    source = read_named(os.path.join(folder, activities), diagnostics)

    calendars, named = dict(source.calendars), section(document, "calendars", file)
    for name in list(named):
        spec = _settings(section(named, name, file), f"{file}, calendars.{name}.")
        calendars[name] = checked_settings(spec, CALENDAR_FIELDS, diagnostics)
    if isinstance(limits := document.get("limits"), dict):
        entries = {
            name: each if isinstance(each, list) else [each] for name, each in limits.items()
        }
        document["limits"] = [
            f"{name}={to_cell(one)}" for name, each in entries.items() for one in each
        ]
    flat = {**section(document, "settings", file), **document}
    settings = checked_settings(_settings(flat, f"{file}, "), SETTING_NAMES, diagnostics)
    tables = [] if links is None else [_links(links, file, folder, diagnostics)]
    source = replace(source, name=file, links=(*source.links, *tables), calendars=calendars)
    return source.with_settings(settings)


def _settings(table: Mapping[str, Any], prefix: str) -> dict[str, Setting]:
    return {name: Setting(to_cell(value), prefix + name) for name, value in table.items()}


def _links(links: object, file: str, folder: str, diagnostics: Diagnostics) -> Table:
    if isinstance(links, str):
        table = read_plain_table(os.path.join(folder, links), LINKS, diagnostics.of_another_table())
        report_columns(table, diagnostics)
        return table
    if not isinstance(links, list) or not all(isinstance(link, dict) for link in links):
        raise InputError(f"{file}: links must name a file, or be a list of [[links]] tables.")
    keys = list(dict.fromkeys(key for link in links for key in link))
    for key in (key for key in keys if not LINKS.claims(key)):
        diagnostics.problems.append(
            f"{file}: a link has no field {quoted(key)}. Use {listed([*LINKS.sure])}."
        )
    keys = keys or ["predecessor", "successor"]
    rows = [keys, *([to_cell(link.get(key)) for key in keys] for link in links)]
    return read_links(Grid(f"{file}, links", rows, range(len(rows))), diagnostics)
