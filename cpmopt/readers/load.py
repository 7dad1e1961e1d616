"""Any project file as a source."""

import os
from dataclasses import replace
from typing import Any

from cpmopt.readers.files import frame_grid, label, read_bytes, read_grids
from cpmopt.readers.reading import Hints, Reading
from cpmopt.readers.sheets import read_sheets
from cpmopt.readers.source import Source
from cpmopt.readers.vocabulary import ACTIVITIES


def load(path_or_frame: Any, hints: Hints) -> Source:
    reading = Reading(hints)
    if isinstance(path_or_frame, str | os.PathLike):
        source = _file(os.fspath(path_or_frame), reading)
    elif hasattr(path_or_frame, "itertuples"):
        source = read_sheets([frame_grid(path_or_frame)], "DataFrame", reading)
    else:
        raise TypeError(f"Give a path or a pandas DataFrame, not {type(path_or_frame).__name__}.")
    return replace(
        source,
        hints=reading.hints,
        notices=tuple(reading.notices),
        problems=tuple(reading.problems),
    )


def _file(path: str, reading: Reading) -> Source:
    data, name = read_bytes(path), label(path)
    if name.lower().endswith(".toml"):
        from cpmopt.readers.project_file import read_project_file

        return read_project_file(data, path, reading, _file)
    return read_sheets(read_grids(data, name, ACTIVITIES, reading), name, reading)
