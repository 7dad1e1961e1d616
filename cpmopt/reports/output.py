"""Writing files: checked beforehand, atomically, and never over an input."""

import os
import stat
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from cpmopt.support.errors import InputError, refuse
from cpmopt.support.wording import listed

_LONGEST_NAME = 100  # file systems limit a name, and a partial file adds to it


def check_outputs(paths: Iterable[str], inputs: Iterable[str], endings: Collection[str]) -> None:
    """Raise an InputError for whatever would stop a write, before time is spent on solving."""
    sources = [name for name in inputs if os.path.exists(name)]
    faults = (_fault(Path(path), sources, endings) for path in paths)
    refuse(filter(None, faults))


def check_folder(folder: str, paths: Iterable[Path], inputs: Iterable[str]) -> None:
    """Refuse a folder that takes no files, and files in it that are inputs.

    Whether each file can be replaced is left open, since one that cannot need not stop the rest.
    """
    sources = [name for name in inputs if os.path.exists(name)]
    refuse(_would_be_lost(path) for path in paths if _is_input(path, sources))
    try:
        _try_creating(Path(folder, "probe"))
    except OSError as error:
        raise InputError(
            f"The folder {folder} cannot be written: {error.strerror}. Choose another."
        ) from None


def _fault(path: Path, inputs: list[str], endings: Collection[str]) -> str | None:
    """Why a file cannot be written, if it cannot."""
    if path.suffix.lower() not in endings:
        return f"{path}: such a file cannot be written. End it in {listed([*endings], 20)}."

    try:
        if not path.parent.is_dir():
            return f"{path}: the folder {path.parent} does not exist. Create it first."
        if _is_input(path, inputs):
            return _would_be_lost(path)
        if _is_open_in_spreadsheet(path):
            return f"{path} is open in a spreadsheet. Close it, or choose another name."
        _try_writing(path)
    except OSError as error:
        return _unwritable(path, error)
    return None


def _is_input(path: Path, inputs: list[str]) -> bool:
    return os.path.exists(path) and any(path.samefile(name) for name in inputs)


def _would_be_lost(path: Path) -> str:
    return f"{path} is also an input, and would be lost. Choose another name."


def _is_open_in_spreadsheet(path: Path) -> bool:
    """Whether Excel's or LibreOffice's lock file stands beside it."""
    locks = (f"~${path.name}", f".~lock.{path.name}#")
    return any(path.with_name(lock).exists() for lock in locks)


def _try_writing(path: Path) -> None:
    """Raise the OSError that a write would, and leave everything as it was."""
    if path.exists():
        path.open("r+b").close()
    _try_creating(path)


def _try_creating(path: Path) -> None:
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
        with partial.open("wb") as file:
            # This comes before the data, so that a private file is never open to others.
            _copy_permissions(target, partial)
            file.write(data)
        partial.replace(target)
    except OSError as error:
        raise InputError(_unwritable(Path(path), error)) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def _copy_permissions(old: Path, new: Path) -> None:
    """Give a file the mode, group and owner of the one that it replaces, as far as is allowed."""
    try:
        status = old.stat()
    except FileNotFoundError:
        return

    if hasattr(os, "chown"):
        # Anyone may keep a group that they are in, but only root may keep another's ownership.
        with suppress(OSError):
            os.chown(new, -1, status.st_gid)
            os.chown(new, status.st_uid, -1)
    with suppress(OSError):  # some file systems have no modes
        new.chmod(stat.S_IMODE(status.st_mode))
