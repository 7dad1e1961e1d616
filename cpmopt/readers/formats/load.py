"""Any project file as a source."""

import os
import re
from dataclasses import replace
from typing import Any

from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.files.access import label, read_bytes
from cpmopt.readers.files.grid import frame_grid
from cpmopt.readers.formats.overlay import overlaid
from cpmopt.readers.formats.source import Source
from cpmopt.readers.formats.spreadsheet import read_sheets
from cpmopt.readers.tables.activities.saved_dates import read_saved_dates
from cpmopt.readers.tables.register import register_grid
from cpmopt.readers.tables.sheets import read_grids
from cpmopt.readers.tables.vocabulary import ACTIVITIES

# Byte order marks and white space. The zeros of UTF-16 are dropped before them.
_BEFORE_TEXT = b"\xef\xbb\xbf\xff\xfe \t\r\n"
_COMPOUND_FILE = b"\xd0\xcf"  # how .mpp and .xls files begin
_HEAD_BYTES = 4000
# Declarations and comments, and then the first element, whose name may have a prefix.
_ROOT = re.compile(rb"(?:<!--.*?-->|<[?!][^<>]*>?|\]>|\s)*+<(?:[\w.-]+:)?(\w+)", re.DOTALL)
# The endings of the files that are opened through MPXJ. docs/formats.md names their programs.
_CONVERTED = tuple(
    ".mpp .mpt .mpx .mpd .pp .gan .pod .planner .ppx .fts .sp .pep .gnt .cdpx .cdpz .sdef".split()
)


def load(path_or_frame: Any, hints: Hints) -> Source:
    """The source in a file or a DataFrame. Most faults are held back until it is built."""
    diagnostics = Diagnostics(hints)
    if isinstance(path_or_frame, str | os.PathLike):
        source = _file(os.fspath(path_or_frame), diagnostics)
    elif hasattr(path_or_frame, "itertuples"):
        source = read_sheets([frame_grid(path_or_frame)], "DataFrame", diagnostics)
    else:
        raise TypeError(f"Give a path or a pandas DataFrame, not {type(path_or_frame).__name__}.")

    is_from_p6 = source.origin and source.origin.key
    if hints.project is not None and not is_from_p6:
        diagnostics.problems.append(
            f"--project picks one project of a P6 file, and {source.name} is none."
        )

    table = source.activities
    dates = read_saved_dates(table, diagnostics)
    if diagnostics.hints.added is not None:
        table = overlaid(table, diagnostics.hints.added, diagnostics)
        dates = dates or read_saved_dates(table, diagnostics)

    return replace(
        source,
        activities=table,
        dates=dates,
        hints=diagnostics.hints,
        notices=tuple(diagnostics.notices),
        problems=tuple(diagnostics.problems),
    )


def _file(path: str, diagnostics: Diagnostics) -> Source:
    """The source in a file, with the register of risks that the file names."""
    source = _in_own_format(path, diagnostics)
    settings = dict(source.settings)
    if named := settings.pop("risks", None):
        register = register_grid(os.path.join(os.path.dirname(path), named.text), diagnostics)
        return replace(source, settings=settings, register=register)
    return source


def _in_own_format(path: str, diagnostics: Diagnostics) -> Source:
    """Read a file in the format that its first bytes show, or else its name."""
    data = read_bytes(path)
    name = label(path)
    head = data[:_HEAD_BYTES].replace(b"\0", b"").lstrip(_BEFORE_TEXT)
    root = _root(head)

    # Each format's reader is imported only when it is needed, which keeps the start quick.
    if head.startswith(b"ERMHDR"):
        from cpmopt.readers.formats.p6.read import TABLES, read_p6
        from cpmopt.readers.formats.p6.xer import Tables

        return read_p6(Tables(data, name, TABLES, diagnostics), data)
    if root == b"APIBusinessObjects":
        from cpmopt.readers.formats.p6.read import read_p6
        from cpmopt.readers.formats.p6.xml import XmlTables

        return read_p6(XmlTables(data, name, diagnostics), data)
    if root != b"Project" and _needs_converting(data, head, root, name):
        from cpmopt.readers.formats.converted import read_converted

        return read_converted(data, name, diagnostics)
    if root == b"Project" or head.startswith((b"<?xml", b"<!DOCTYPE Project")):
        from cpmopt.readers.formats.ms.read import read_ms_project

        return read_ms_project(data, name, diagnostics)
    if name.lower().endswith(".toml"):
        from cpmopt.readers.formats.project_file import read_project_file

        return read_project_file(data, path, diagnostics, _file)
    return read_sheets(read_grids(data, name, ACTIVITIES, diagnostics), name, diagnostics)


def _root(head: bytes) -> bytes:
    """The name of the outermost element, if the file is XML."""
    found = _ROOT.match(head)
    return found[1] if found else b""


def _needs_converting(data: bytes, head: bytes, root: bytes, name: str) -> bool:
    is_mpp = head.startswith(_COMPOUND_FILE) and b"MSProject" in data
    is_mpx = head.startswith((b"MPX,", b"MPX;"))
    is_open_planner = root == b"project"  # GanttProject and Planner
    return is_mpp or is_mpx or is_open_planner or name.lower().endswith(_CONVERTED)
