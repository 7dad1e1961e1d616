"""The sheet or the file that holds a register of risks."""

from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.files.access import Pathlike, label, read_bytes
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.tables.headers import Vocabulary
from cpmopt.readers.tables.layout import find_header
from cpmopt.readers.tables.sheets import ranked_grids, read_grids, report_sheet

NO_REGISTER = "none"  # in place of a file, it leaves the project's own register out
IMPACTS = ("low", "likely", "high")
REGISTER = Vocabulary(
    "risks",
    sure={
        "name": "risk name",
        "probability": "prob,likelihood,chance,probability occurrence",
        "activities": "activity,activity id,task,task id,affects,affected activities,"
        "activities affected,impacted activities,applies to",
        "low": "min,minimum,optimistic,best case,low impact,min impact,min delay",
        "likely": "most likely,ml,likely impact,most likely impact,likely delay",
        "high": "max,maximum,pessimistic,worst case,high impact,max impact,max delay",
        "cost": "cost impact,extra cost",
        "distribution": "",
    },
    likely=(
        ("name", "risk,risk title,title,risk event,event"),
        ("name", "description,risk description"),
        ("name", "id,risk id,ref,no"),
        ("likely", "delay,time impact,schedule impact"),
    ),
    needs=(("name",), ("probability",), ("activities", "cost")),
    mappable=False,
)


def register_grid(path: Pathlike, diagnostics: Diagnostics) -> Grid:
    """The cells of a register's own file."""
    apart = diagnostics.of_another_table()
    grids = read_grids(read_bytes(path), label(path), REGISTER, apart)
    best, *others = ranked_grids(grids, REGISTER, apart.hints)
    report_sheet(best, others, REGISTER, apart)
    return best


def holds_register(grid: Grid) -> bool:
    """Whether a sheet of a project's workbook is called Risks, and has a register's headers."""
    if (grid.sheet or "").strip().lower() != REGISTER.kind:
        return False
    header = find_header(grid, REGISTER, Hints())
    return header is not None and not header.missing
