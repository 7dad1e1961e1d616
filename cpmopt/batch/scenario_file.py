"""A batch from a file of scenarios, or from a list of projects."""

import os
from collections.abc import Sequence

from cpmopt.batch.drafts import Draft, Stated
from cpmopt.batch.scenario_table import read_table_drafts
from cpmopt.batch.scenario_toml import read_toml_drafts
from cpmopt.batch.scenarios import Batch, resolve
from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.files.access import label
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed

MOST_IN_TITLE = 3  # names of projects


def from_projects(paths: Sequence[str], overrides: Stated) -> Batch:
    """A scenario for each project, with the command and options of the command line."""
    drafts = [Draft(path, path, {"project": path}) for path in paths]
    scenarios = resolve(drafts, Draft("", "batch"), overrides, folder="")
    return Batch(listed(list(map(label, paths)), MOST_IN_TITLE), scenarios)


def read_batch(path: str, overrides: Stated, hints: Hints) -> Batch:
    """The scenarios of a table or a TOML file. All inherit from the one named "defaults"."""
    file = label(path)
    diagnostics = Diagnostics(hints)
    read = read_toml_drafts if file.lower().endswith(".toml") else read_table_drafts
    written = read(path, diagnostics)
    diagnostics.stop_at_problems()

    defaults = next(filter(_is_defaults, written.drafts), None)
    drafts = [draft for draft in written.drafts if draft != defaults]
    if not drafts:
        raise InputError(f"{file} has no scenarios. Add a row, or a [[scenarios]] table, for each.")

    folder = os.path.dirname(path)
    scenarios = resolve(drafts, defaults or Draft("", file), overrides, folder, hints.decimal)
    return Batch(file, scenarios, written.baseline, diagnostics.notices)


def _is_defaults(draft: Draft) -> bool:
    return draft.name.lower() in ("default", "defaults")
