"""Writing files: checked beforehand, atomically, and never over an input."""

import os
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from cpmopt.support.errors import InputError, refuse
from cpmopt.support.wording import listed


def check_outputs(paths: Iterable[str], inputs: Iterable[str], endings: Collection[str]) -> None:
    """Find what would stop a write, before any time is spent on solving."""
    sources = [name for name in inputs if os.path.exists(name)]
    refuse(fault for path in paths for fault in _faults(Path(path), sources, endings))


def _faults(path: Path, inputs: list[str], endings: Collection[str]) -> Iterator[str]:
    try:
        if path.suffix.lower() not in endings:
            yield f"{path}: such a file cannot be written. End it in {listed([*endings], 20)}."
        elif not path.parent.is_dir():
            yield f"{path}: the folder {path.parent} does not exist. Create it first."
        elif path.exists() and any(path.samefile(name) for name in inputs):
            yield f"{path} is also an input, and would be lost. Choose another name."
        elif any(
            path.with_name(lock).exists() for lock in (f"~${path.name}", f".~lock.{path.name}#")
        ):
            yield f"{path} is open in a spreadsheet. Close it, or choose another name."
        else:
            if path.exists():
                path.open("r+b").close()
            _beside(path).touch(exist_ok=False)
            _beside(path).unlink()
    except OSError as error:
        yield _unwritable(path, error)


def _unwritable(path: Path, error: OSError) -> str:
    return f"{path} cannot be written: {error.strerror}. Close it, or choose another place."


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:100]}.{os.getpid()}.part")


def write_atomically(path: str | Path, data: bytes) -> None:
    """A reader sees the old file or the new one, even if this process is killed."""
    target = Path(os.path.realpath(path))
    partial = _beside(target)
    try:
        partial.write_bytes(data)
        partial.replace(target)
    except OSError as error:
        raise InputError(_unwritable(Path(path), error)) from None
    finally:
        partial.unlink(missing_ok=True)
