"""A table with a row for each resource and a column for each process, or an MPS file.

G. D. Stavrakis, Oregon State University, 1980.
"""

import re
from dataclasses import replace

import numpy as np

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.access import label, read_bytes
from cpmopt.readers.files.encoding import decode
from cpmopt.readers.tables.headers import Vocabulary
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.numbers import BadValueError, is_nothing, plain
from cpmopt.solvers.mps import read_mps
from cpmopt.supply.system import Limits, System, filled, new_system
from cpmopt.supply.tables import read_rows
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, quoted

MATRIX = Vocabulary(
    "resources",
    sure={"resource": "constraint", "relation": "sense", "limit": "rhs,available"},
    needs=(("resource",), ("relation",), ("limit",)),
    forgiving=False,
)
_RELATIONS = {
    word: sign
    for sign, words in {
        "<=": "<=,≤,=<,<,at most,max",
        ">=": ">=,≥,=>,>,at least,min",
        "=": "=,==,exactly",
    }.items()
    for word in words.split(",")
}


def read_lp(path: str, diagnostics: Diagnostics) -> System:
    data = read_bytes(path)
    if re.search(rb"^ROWS\s*$", data[:100_000], re.MULTILINE) or path.lower().endswith(".mps"):
        return _from_mps(decode(data, label(path), diagnostics)[0], label(path))
    table = read_rows(path, MATRIX, diagnostics)
    values, problems, processes = (
        Values(table, diagnostics),
        diagnostics.problems,
        [c.header for c in table.extras],
    )
    resources = values.texts("resource")
    goals = [
        row for row, name in enumerate(resources) if re.fullmatch("(?i)(max|min)imi[sz]e", name)
    ]
    if len(goals) != 1 or not processes:
        raise InputError(
            f"{table.grid.label} needs a column for each process, and exactly one row named "
            "maximise or minimise, with each process's value or cost."
        )
    for kind, each in (("process", processes), ("resource", resources)):
        if twice := [name for name in dict.fromkeys(each) if each.count(name) > 1 or not name]:
            problems.append(
                f"{table.grid.label}: {listed([*map(quoted, twice)])}: a {kind} needs its own name."
            )
    keyed = replace(
        table,
        columns={**table.columns, **{f"process {at}": c for at, c in enumerate(table.extras)}},
    )
    columns = [
        Values(keyed, diagnostics).numbers(f"process {at}", signed=True)
        for at in range(len(processes))
    ]
    matrix = np.array([filled(each, 0) for each in columns]).T
    relations, limits = values.parse("relation", _relation), values.numbers("limit", signed=True)
    rows = [row for row in range(len(table)) if row != goals[0]]
    problems += [
        f"{table.columns[name].place(row)}: the {name} is missing. Give one."
        for row in rows
        for name in ("relation", "limit")
        if is_nothing(table.cells(name)[row])
    ]
    maximise = resources[goals[0]].lower().startswith("max")
    system = new_system(
        table.grid.file, "lp", processes, matrix[goals[0]].tolist(), maximise=maximise
    )
    amounts, signs = filled(limits, 0)[rows], np.array([relations[row] for row in rows])
    lower, upper = (
        np.where(signs == "<=", -np.inf, amounts),
        np.where(signs == ">=", np.inf, amounts),
    )
    added = system.program.add_rows("resource", len(rows), lower, upper)
    system.program.put(added[:, None], np.arange(len(processes)), matrix[rows])
    system.limits.append(Limits([resources[row] for row in rows], added, "row"))
    system.table = table
    return system


def _relation(cell: str) -> str:
    if (sign := _RELATIONS.get(plain(cell).lower().lstrip("'"))) is None:
        raise BadValueError("is no relation. Write <=, >= or =.")
    return sign


def _from_mps(text: str, file: str) -> System:
    model = read_mps(text)
    if model is None:
        raise InputError(f"{file} is not a linear model in MPS format. Export it again as one.")
    program = model.program
    bounded = np.flatnonzero(
        (np.isfinite(program.lower) & (program.lower != 0)) | np.isfinite(program.upper)
    )
    limits = [
        Limits([model.columns[at] for at in bounded.tolist()], bounded, "bound"),
        Limits(model.rows, np.arange(len(model.rows)), "row"),
    ]
    return System(file, "lp", model.maximise, model.columns, program, limits)
