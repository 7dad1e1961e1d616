"""Reading MPS files, by HiGHS."""

import re
import tempfile
from pathlib import Path
from typing import NamedTuple

import highspy
import numpy as np

from cpmopt.solvers.highs import new_highs
from cpmopt.solvers.program import Program

# HiGHS passes over some spellings of the sense without a warning, and then minimises.
_SENSE = re.compile(r"^[ \t]*OBJSEN[SC]E?\s+(MAX|MIN)\w*[ \t]*$", re.MULTILINE | re.IGNORECASE)


class Mps(NamedTuple):
    program: Program  # it minimises, so a maximised objective is negated
    maximise: bool
    columns: list[str]
    rows: list[str]


def read_mps(text: str) -> Mps | None:
    """None unless the text is a whole linear or mixed-integer model, read without a warning."""
    highs = new_highs()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.mps")
        lines = text.replace("\r\n", "\n").replace("\r", "\n")
        path.write_text(_SENSE.sub(lambda m: f"OBJSENSE\n    {m[1].upper()}", lines), "utf-8")
        status = highs.readModel(str(path))
    highs.ensureColwise()
    lp, kinds = highs.getLp(), [int(each) for each in highs.getLp().integrality_]
    unusable = highs.getHessianNumNz() or max(kinds, default=0) > 1 or "ENDATA" not in text
    if status != highspy.HighsStatus.kOk or unusable or not lp.num_col_:
        return None
    maximise = lp.sense_ == highspy.ObjSense.kMaximize
    sign, program, matrix = -1 if maximise else 1, Program(), lp.a_matrix_
    program.offset, cost = sign * lp.offset_, sign * np.array(lp.col_cost_)
    columns = program.add_columns(
        "column", lp.num_col_, lp.col_lower_, lp.col_upper_, cost, whole=kinds or False
    )
    program.add_rows("row", lp.num_row_, lp.row_lower_, lp.row_upper_)
    program.put(
        np.array(matrix.index_, np.intp), np.repeat(columns, np.diff(matrix.start_)), matrix.value_
    )
    return Mps(program, maximise, list(lp.col_names_), list(lp.row_names_))
