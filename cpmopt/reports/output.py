"""Writing files: checked beforehand, atomically, and never over an input."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from cpmopt.support.errors import InputError, refuse
from cpmopt.support.wording import listed

_LONGEST_NAME = 100  # file systems limit a name, and a partial file adds to it


def check_outputs(paths: Iterable[str], inputs: Iterable[str], endings: Collection[str]) -> None:
    """Raise an InputError for whatever would stop a write, before time is spent on solving."""
    sources = [name for name in inputs if os.path.exists(name)]
    faults = (_fault(Path(path), sources, endings) for path in paths)
    refuse(filter(None, faults))


def _fault(path: Path, inputs: list[str], endings: Collection[str]) -> str | None:
    """Why a file cannot be written, if it cannot."""
    if path.suffix.lower() not in endings:
        return f"{path}: such a file cannot be written. End it in {listed([*endings], 20)}."

    try:
        if not path.parent.is_dir():
            return f"{path}: the folder {path.parent} does not exist. Create it first."
        if path.exists() and any(path.samefile(name) for name in inputs):
            return f"{path} is also an input, and would be lost. Choose another name."
        if _is_open_in_spreadsheet(path):
            return f"{path} is open in a spreadsheet. Close it, or choose another name."
        _try_writing(path)
    except OSError as error:
        return _unwritable(path, error)
    return None


def _is_open_in_spreadsheet(path: Path) -> bool:
    """Whether Excel's or LibreOffice's lock file stands beside it."""
    locks = (f"~${path.name}", f".~lock.{path.name}#")
    return any(path.with_name(lock).exists() for lock in locks)


def _try_writing(path: Path) -> None:
    """Raise the OSError that a write would, and leave everything as it was."""
    if path.exists():
        path.open("r+b").close()
    partial = _partial_file(path)
    partial.touch(exist_ok=False)
    partial.unlink()


def _unwritable(path: Path, error: OSError) -> str:
    return f"{path} cannot be written: {error.strerror}. Close it, or choose another place."


def _partial_file(path: Path) -> Path:
    """Where a file is written before it takes its name."""
    return path.with_name(f".{path.name[:_LONGEST_NAME]}.{os.getpid()}.part")


def write_atomically(path: str | Path, data: bytes) -> None:
    """Write a file so that a reader sees the old one or the new, even if this process is killed."""
    target = Path(os.path.realpath(path))
    partial = _partial_file(target)
    try:
        partial.write_bytes(data)
        partial.replace(target)
    except OSError as error:
        raise InputError(_unwritable(Path(path), error)) from None
    finally:
        partial.unlink(missing_ok=True)
