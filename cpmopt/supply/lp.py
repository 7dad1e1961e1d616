"""A table with a row for each resource and a column for each process, or an MPS file.

G. D. Stavrakis, Oregon State University, 1980.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.access import label, read_bytes
from cpmopt.readers.files.encoding import decode
from cpmopt.readers.tables.headers import Vocabulary
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.numbers import BadValueError, is_nothing, plain
from cpmopt.solvers.mps import read_mps
from cpmopt.solvers.program import Floats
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
_SPELLINGS = {
    "<=": "<=,≤,=<,<,at most,max",
    ">=": ">=,≥,=>,>,at least,min",
    "=": "=,==,exactly",
}
_RELATIONS = {word: sign for sign, words in _SPELLINGS.items() for word in words.split(",")}
_GOAL = re.compile("(max|min)imi[sz]e", re.IGNORECASE)
_MPS_SECTION = re.compile(rb"^ROWS\s*$", re.MULTILINE)
_MPS_HEAD = 100_000  # bytes in which that section is sought, for it comes near the top


def read_lp(path: str, diagnostics: Diagnostics) -> System:
    """Read a linear program, from whichever of the two kinds of file this is."""
    data = read_bytes(path)
    if _MPS_SECTION.search(data[:_MPS_HEAD]) or path.lower().endswith(".mps"):
        text, *_ = decode(data, label(path), diagnostics)
        return _from_mps(text, label(path))

    table = read_rows(path, MATRIX, diagnostics)
    return _from_table(Values(table, diagnostics))


def _from_table(values: Values) -> System:
    table = values.table
    processes = [column.header for column in table.extras]
    resources = values.texts("resource")
    goals = [row for row, name in enumerate(resources) if _GOAL.fullmatch(name)]
    if len(goals) != 1 or not processes:
        raise InputError(
            f"{table.grid.label} needs a column for each process, and exactly one row named "
            "maximise or minimise, with each process's value or cost."
        )
    _check_names(values, "process", processes)
    _check_names(values, "resource", resources)

    [goal] = goals
    matrix = _coefficients(values)
    maximise = resources[goal].lower().startswith("max")
    system = new_system(table.grid.file, "lp", processes, matrix[goal].tolist(), maximise=maximise)
    system.table = table

    rows = [row for row in range(len(table)) if row != goal]
    lower, upper = _row_bounds(values, rows)
    added = system.program.add_rows("resource", len(rows), lower, upper)
    system.program.put(added[:, None], np.arange(len(processes)), matrix[rows])
    system.limits.append(Limits([resources[row] for row in rows], added, "row"))
    return system


def _check_names(values: Values, kind: str, names: Sequence[str]) -> None:
    """Report the names that are blank or repeated."""
    faulty = [quoted(name) for name in dict.fromkeys(names) if not name or names.count(name) > 1]
    if faulty:
        values.diagnostics.problems.append(
            f"{values.table.grid.label}: {listed(faulty)}: a {kind} needs its own name."
        )


def _coefficients(values: Values) -> Floats:
    """The numbers under the processes, by row and then by process."""
    table = values.table
    # Values reads only the columns that have a field, so each process is given one.
    fields = {f"process {number}": column for number, column in enumerate(table.extras)}
    keyed = Values(replace(table, columns={**table.columns, **fields}), values.diagnostics)
    return np.array([filled(keyed.numbers(field, signed=True), 0) for field in fields]).T


def _row_bounds(values: Values, rows: list[int]) -> tuple[Floats, Floats]:
    """The least and the most that these rows allow, from their relations and their limits."""
    table = values.table
    relations = values.parse("relation", _relation)
    limits = values.numbers("limit", signed=True)
    values.diagnostics.problems += [
        f"{table.columns[field].place(row)}: the {field} is missing. Give one."
        for row in rows
        for field in ("relation", "limit")
        if is_nothing(table.cells(field)[row])
    ]

    amounts = filled(limits, 0)[rows]
    signs = np.array([relations[row] for row in rows])
    lower = np.where(signs == "<=", -np.inf, amounts)
    upper = np.where(signs == ">=", np.inf, amounts)
    return lower, upper


def _relation(cell: str) -> str:
    if (sign := _RELATIONS.get(plain(cell).lower().lstrip("'"))) is None:
        raise BadValueError("is no relation. Write <=, >= or =.")
    return sign


def _from_mps(text: str, file: str) -> System:
    model = read_mps(text)
    if model is None:
        raise InputError(f"{file} is not a linear model in MPS format. Export it again as one.")

    program = model.program
    has_floor = np.isfinite(program.lower) & (program.lower != 0)
    bounded = np.flatnonzero(has_floor | np.isfinite(program.upper))
    limits = [
        Limits([model.columns[at] for at in bounded.tolist()], bounded, "bound"),
        Limits(model.rows, np.arange(len(model.rows)), "row"),
    ]
    return System(file, "lp", model.maximise, model.columns, program, limits)
