"""The folder of full results, from which a killed batch resumes."""

import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from cpmopt.batch.work import Done, Task
from cpmopt.reports.output import check_outputs, write_atomically
from cpmopt.results.comparison import Row
from cpmopt.support.errors import InputError
from cpmopt.support.version import __version__

_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def file_names(names: Sequence[str]) -> dict[str, str]:
    """A name that is safe on any system is kept. Any other gets a digest, so that none collide."""
    alike, files = Counter(name.casefold() for name in names), {}
    for name in names:
        stem = re.sub(r"[^A-Za-z0-9_=-]+", "_", name).strip("_-")[:80]
        if stem != name or alike[name.casefold()] > 1 or _DEVICE.fullmatch(stem):
            stem += "_" + hashlib.sha256(name.encode(errors="replace")).hexdigest()[:10]
        files[name] = stem + ".json"
    return files


class Store:
    def __init__(self, folder: str, names: Sequence[str], inputs: Iterable[str]) -> None:
        try:
            os.makedirs(folder, exist_ok=True)
        except OSError as error:
            raise InputError(f"--output-dir {folder} cannot be made: {error.strerror}.") from None
        self._paths = {name: Path(folder, file) for name, file in file_names(names).items()}
        check_outputs(map(str, self._paths.values()), inputs, [".json"])

    def save(self, done: Done) -> None:
        path = self._paths[done.row.name]
        if path.is_symlink():  # it could lead out of the folder
            path.unlink()
        write_atomically(path, (done.full or "").encode("utf-8", "backslashreplace"))

    def recall(self, task: Task) -> Row | None:
        """The saved outcome, if it is an answer to the same inputs from the same version."""
        wanted = task.row()
        try:
            saved = json.loads(self._paths[wanted.name].read_bytes())
            row = Row.from_dict(saved["scenario"])
            same = (saved["version"], row.input_hash) == (__version__, wanted.input_hash)
        except (OSError, ValueError, LookupError, TypeError):
            return None
        same &= (row.name, row.project) == (wanted.name, wanted.project)
        return row if same and row.status not in ("error", "timeout") else None
