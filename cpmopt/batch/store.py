"""The folder of full results, from which a killed batch resumes."""

import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from cpmopt.batch.work import Done, Task
from cpmopt.reports.output import check_folder, check_outputs, write_atomically
from cpmopt.results.comparison import Row
from cpmopt.support.errors import InputError
from cpmopt.support.version import EARLIER_VERSIONS, __version__
from cpmopt.support.wording import Aside

LONGEST_STEM = 80  # characters
DIGEST_LENGTH = 10
_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # no files on Windows


def file_names(names: Sequence[str]) -> dict[str, str]:
    """Each scenario's file.

    A name that is safe on any system is kept. Any other gets a digest, so that none collide.
    """
    alike = Counter(name.casefold() for name in names)
    files = {}
    for name in names:
        stem = re.sub(r"[^A-Za-z0-9_=-]+", "_", name).strip("_-")[:LONGEST_STEM]
        if stem != name or alike[name.casefold()] > 1 or _DEVICE.fullmatch(stem):
            digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()
            stem += f"_{digest[:DIGEST_LENGTH]}"
        files[name] = f"{stem}.json"
    return files


class Store:
    """A JSON file for each scenario. It is refused at once if the folder cannot be written."""

    def __init__(self, folder: str, names: Sequence[str], inputs: Iterable[str]) -> None:
        try:
            os.makedirs(folder, exist_ok=True)
        except OSError as error:
            raise InputError(f"--output-dir {folder} cannot be made: {error.strerror}.") from None

        self._paths = {name: Path(folder, file) for name, file in file_names(names).items()}
        check_folder(folder, self._paths.values(), inputs)
        self.from_earlier_release: list[str] = []  # the recalled scenarios that it answered

    def save(self, done: Done) -> None:
        """Keep an outcome, or raise an InputError if its file is locked."""
        path = self._paths[done.row.name]
        if path.is_symlink():  # it could lead out of the folder
            try:
                path.unlink()
            except OSError as error:
                raise InputError(f"{path} cannot be replaced: {error.strerror}.") from None

        check_outputs([str(path)], [], [".json"])
        write_atomically(path, (done.full or "").encode("utf-8", "backslashreplace"))

    def recall(self, task: Task) -> Row | None:
        """The saved outcome, if it is an answer to the same inputs from a known version."""
        wanted = task.row()
        try:
            saved = json.loads(self._paths[wanted.name].read_bytes())
            row = Row.from_dict(saved["scenario"])
            version = saved["version"]
            asides = set(saved.get("asides", ()))
        except (OSError, ValueError, LookupError, TypeError):
            return None

        if version not in (__version__, *EARLIER_VERSIONS) or row.input_hash != wanted.input_hash:
            return None
        if row.name != wanted.name or row.project != wanted.project:
            return None
        if row.status in ("error", "timeout"):
            return None

        if version != __version__:
            self.from_earlier_release.append(row.name)
        notices = (Aside(each) if each in asides else each for each in row.notices)
        return replace(row, notices=tuple(notices))
