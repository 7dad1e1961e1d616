"""The TOML project file: settings, named calendars and links around an activity file."""

import os
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from cpmopt.readers.diagnostics import Diagnostics, Hints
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

_BY_RESOURCE = ("limits", "peak_cost", "peak_costs")  # the settings that may be tables
_HINTS = ("sheet", "header_row", "rows", "encoding", "date_order", "decimal", "project")


def parse_toml(data: bytes, file: str, diagnostics: Diagnostics) -> dict[str, Any]:
    """A TOML file's document. --encoding speaks of the table, and so does not apply."""
    try:
        text, _ = decode(data, file, Diagnostics(notices=diagnostics.notices))
        return tomllib.loads(text)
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
    """The source that a project file describes. `read_named` reads the activity file.

    Each step takes its own keys out of the document, and those that are left are settings.
    """
    file, folder = label(path), os.path.dirname(path)
    document = parse_toml(data, file, diagnostics)
    activities = document.pop("activities", None)
    links = document.pop("links", None)
    if not isinstance(activities, str) or activities.lower().endswith(".toml"):
        raise InputError(f'{file} names no activity file. Add the line activities = "project.csv".')

    diagnostics.hints = _take_hints(document, diagnostics.hints, file, folder)
    source = read_named(os.path.join(folder, activities), diagnostics)

    calendars = {**source.calendars, **_take_calendars(document, file, diagnostics)}
    settings = _other_settings(document, file, diagnostics)
    tables = source.links
    if links is not None:
        tables += (_links(links, file, folder, diagnostics),)
    return replace(source, name=file, links=tables, calendars=calendars).with_settings(settings)


def _take_hints(document: dict[str, Any], given: Hints, file: str, folder: str) -> Hints:
    """The document's hints, under those that were `given` as options."""
    columns = {name: to_cell(text) for name, text in section(document, "columns", file).items()}
    columns |= given.columns

    stated = {name: to_cell(document.pop(name)) for name in _HINTS if name in document}
    if "with" in document:
        stated["added"] = os.path.join(folder, to_cell(document.pop("with")))
    in_force = {name: text for name, text in stated.items() if not getattr(given, name)}
    return replace(given, columns=columns, **in_force)


def _take_calendars(
    document: dict[str, Any], file: str, diagnostics: Diagnostics
) -> dict[str, dict[str, Setting]]:
    named = section(document, "calendars", file)
    calendars = {}
    for name in list(named):
        spec = _settings(section(named, name, file), f"{file}, calendars.{name}.")
        calendars[name] = checked_settings(spec, CALENDAR_FIELDS, diagnostics)
    return calendars


def _other_settings(
    document: dict[str, Any], file: str, diagnostics: Diagnostics
) -> dict[str, Setting]:
    """The settings at the top of the document, and in its [settings] table."""
    values = section(document, "settings", file) | document
    for name in _BY_RESOURCE:
        if isinstance(values.get(name), dict):
            values[name] = resource_texts(values[name])
    stated = _settings(values, f"{file}, ")
    return checked_settings(stated, SETTING_NAMES, diagnostics)


def resource_texts(amounts: Mapping[str, Any]) -> list[str]:
    """A table like [limits] as texts such as Crane=1. A resource may have a list of limits.

    `file = true` asks for the maximum units of the activity file.
    """
    texts = []
    for name, stated in amounts.items():
        if name.lower() == "file" and isinstance(stated, bool):
            texts += [name] if stated else []
            continue
        entries = stated if isinstance(stated, list) else [stated]
        texts += [f"{name}={to_cell(entry)}" for entry in entries]
    return texts


def _settings(table: Mapping[str, Any], prefix: str) -> dict[str, Setting]:
    return {name: Setting(to_cell(value), prefix + name) for name, value in table.items()}


def _links(links: object, file: str, folder: str, diagnostics: Diagnostics) -> Table:
    """The table of links in the file that the document names, or in the document itself."""
    if isinstance(links, str):
        table = read_plain_table(os.path.join(folder, links), LINKS, diagnostics.of_another_table())
        report_columns(table, diagnostics)
        return table
    if not isinstance(links, list) or not all(isinstance(link, dict) for link in links):
        raise InputError(f"{file}: links must name a file, or be a list of [[links]] tables.")
    return read_links(_link_grid(links, file, diagnostics), diagnostics)


def _link_grid(links: list[dict[str, Any]], file: str, diagnostics: Diagnostics) -> Grid:
    """[[links]] tables as rows, under a header of their keys."""
    keys = list(dict.fromkeys(key for link in links for key in link))
    for key in keys:
        if not LINKS.claims(key):
            diagnostics.problems.append(
                f"{file}: a link has no field {quoted(key)}. Use {listed([*LINKS.sure])}."
            )

    header = keys or ["predecessor", "successor"]
    rows = [header, *([to_cell(link.get(key)) for key in header] for link in links)]
    return Grid(f"{file}, links", rows, range(len(rows)))
