"""Reading and writing MPS files, by HiGHS."""

import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np

from cpmopt.solvers.highs import new_highs, pass_model
from cpmopt.solvers.program import Block, Program
from cpmopt.solvers.scaling import Scaling

# HiGHS passes over some spellings of the sense without a warning, and then minimises.
_SENSE = re.compile(r"^[ \t]*OBJSEN[SC]E?\s+(MAX|MIN)\w*[ \t]*$", re.MULTILINE | re.IGNORECASE)
# PuLP gives the sense only in a comment.
_PULP_MAXIMISE = re.compile(r"^\*\s*SENSE\s*:\s*MAX", re.MULTILINE | re.IGNORECASE)
_ANY_SENSE = re.compile(r"^[ \t]*OBJSEN[SC]", re.MULTILINE | re.IGNORECASE)
_ROWS = re.compile(r"^(?=ROWS[ \t]*$)", re.MULTILINE)
NO_LIMIT = 1e30  # by the format's custom
_INTEGER = int(highspy.HighsVarType.kInteger)  # later kinds of column are semi-continuous


class Mps(NamedTuple):
    """A model, with the names that its file gave the columns and the rows."""

    program: Program  # it minimises, so a maximised objective is negated
    maximise: bool
    columns: list[str]
    rows: list[str]


def write_mps(program: Program) -> bytes:
    """A program as an MPS file, in its own units."""
    highs = new_highs()
    pass_model(highs, program, program.matrix(), Scaling.none(program), integer=True)
    highs.changeObjectiveOffset(program.offset)
    for index, name in enumerate(_names(program.column_blocks)):
        highs.passColName(index, name)
    for index, name in enumerate(_names(program.row_blocks)):
        highs.passRowName(index, name)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cpmopt.mps")
        highs.writeModel(str(path))
        return path.read_bytes()


def _names(blocks: Iterable[Block]) -> Iterator[str]:
    """A name for each column or row. The third of the block `start` is start_3."""
    for block in blocks:
        for number in range(1, block.size + 1):
            yield f"{block.name}_{number}"


def read_mps(text: str) -> Mps | None:
    """The model in a file's text.

    None unless it is a complete linear or mixed-integer model, read without a warning.
    """
    highs = new_highs()
    highs.setOptionValue("infinite_bound", NO_LIMIT)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.mps")
        path.write_text(_normalised(text), "utf-8")
        status = highs.readModel(str(path))

    highs.ensureColwise()
    model = highs.getLp()
    kinds = [int(kind) for kind in model.integrality_]
    is_complete = status == highspy.HighsStatus.kOk and "ENDATA" in text and model.num_col_ > 0
    is_linear = not highs.getHessianNumNz() and max(kinds, default=0) <= _INTEGER
    if not (is_complete and is_linear):
        return None

    maximise = model.sense_ == highspy.ObjSense.kMaximize
    program = _program(model, kinds, sign=-1 if maximise else 1)
    return Mps(program, maximise, list(model.col_names_), list(model.row_names_))


def _normalised(text: str) -> str:
    """The text with the line ends, and the spelling of the sense, that HiGHS is sure to read."""
    lines = text.replace("\r\n", "\n").replace("\r", "\n")
    if _PULP_MAXIMISE.search(lines) and not _ANY_SENSE.search(lines):
        return _ROWS.sub("OBJSENSE\n    MAX\n", lines, count=1)
    return _SENSE.sub(lambda match: f"OBJSENSE\n    {match[1].upper()}", lines)


def _program(model: Any, kinds: list[int], sign: int) -> Program:
    """HiGHS's model as a program. It has no `kinds` where no column is whole."""
    program = Program(offset=sign * model.offset_)
    cost = sign * np.array(model.col_cost_)
    columns = program.add_columns(
        "column", model.num_col_, model.col_lower_, model.col_upper_, cost, whole=kinds or False
    )
    program.add_rows("row", model.num_row_, model.row_lower_, model.row_upper_)

    matrix = model.a_matrix_
    entry_rows = np.array(matrix.index_, np.intp)
    entry_columns = np.repeat(columns, np.diff(matrix.start_))
    program.put(entry_rows, entry_columns, matrix.value_)
    return program
