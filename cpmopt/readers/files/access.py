"""Files as bytes."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from cpmopt.readers.limits import MOST_BYTES
from cpmopt.support.errors import InputError
from cpmopt.support.wording import nearest

Pathlike = str | os.PathLike[str]
Files = dict[str, bytes]

_files: ContextVar[Files | None] = ContextVar("files", default=None)


@contextmanager
def remembering(files: Files) -> Iterator[Files]:
    """Within this, every file that is read is kept in `files`, and is taken from there if it is.

    So a caller can tell which files a result rests on, and can carry them to another machine.
    """
    token = _files.set(files)
    try:
        yield files
    finally:
        _files.reset(token)


def label(path: Pathlike) -> str:
    """How messages name a file."""
    return "standard input" if os.fspath(path) == "-" else Path(path).name


def read_bytes(path: Pathlike) -> bytes:
    """A file's contents, or those of standard input for "-"."""
    name = os.path.normpath(path)
    files = _files.get()
    if files is None:
        return _read(name)
    if name not in files:
        files[name] = _read(name)
    return files[name]


def _read(name: str) -> bytes:
    try:
        if name == "-":
            data = sys.stdin.buffer.read(MOST_BYTES + 1)
        elif os.path.getsize(name) > MOST_BYTES:
            data = None
        else:
            data = Path(name).read_bytes()
    except FileNotFoundError:
        path = Path(name)
        beside = os.listdir(path.parent) if path.parent.is_dir() else []
        hint = nearest(path.name, beside[:5000]) or " Check the name and the folder."
        raise InputError(f"{name}: there is no such file.{hint}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{name} cannot be read: {reason}. Give a file you can open.") from None

    if data is None or len(data) > MOST_BYTES:
        raise InputError(f"{name} is larger than the limit of 1 GB. Split the project.")
    return data
