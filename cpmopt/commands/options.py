"""The options. One name means one thing in every command."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from cpmopt.readers.tables.register import NO_REGISTER

Given = Mapping[str, Any]  # values by the names of their options


@dataclass(frozen=True)
class Option:
    """Its value is text, a tuple of texts if `repeated`, or a bool if it has no metavar."""

    name: str
    metavar: str
    help: str
    repeated: bool = False
    alone: str | None = None  # its value when it is given without one
    path: bool = False  # in a scenario, relative to the scenario file
    notation: Literal["amount", "date"] | None = None  # in a table, told from the whole column

    @property
    def flag(self) -> str:
        # In a scenario, `project` is the file, so --project has a longer name there.
        return "--" + self.name.removesuffix("_code").replace("_", "-")

    @property
    def is_switch(self) -> bool:
        return not self.metavar

    def is_file(self, value: object) -> bool:
        """Whether a value of it names a file."""
        return self.path and is_given(value) and (self.name, value) != ("risks", NO_REGISTER)


def is_given(value: object) -> bool:
    """Whether an option has a value. A repeated one without any is an empty tuple."""
    return value not in (None, ())


SETTINGS = (
    Option(
        "start",
        "DATE",
        "The project's first day. Without one, times are day numbers.",
        notation="date",
    ),
    Option(
        "finish", "DATE", "In place of --start: start as late as finishes by then.", notation="date"
    ),
    Option("starts", "keep|ignore", "Whether a table's typed start dates hold its activities."),
    Option("workweek", "WEEK", "Working days, and their hours if need be. [default: Mon-Fri]"),
    Option("holiday", "DATE", "A day off, or a run FIRST..LAST. Repeatable.", repeated=True),
    Option(
        "holidays", "PLACE", "A country's or region's public holidays, such as US-CA or England."
    ),
    Option(
        "data_date",
        "DATE",
        "Progress is known up to here, and remaining work starts here.",
        notation="date",
    ),
    Option("lag_calendar", "NAME", "predecessor (default), successor, project or a calendar."),
)
PAPERWORK = (
    Option("title", "TEXT", "The title of reports. [default: the project's name]"),
    Option("client", "TEXT", "The client, for the title block."),
    Option("revision", "TEXT", "The revision, for the title block."),
    Option("currency", "CODE", "The currency that reports show. [default: the file's]"),
    Option("paper", "A4|A3|Letter", "The paper of pictures and workbooks. [default: A4]"),
)
DEPTH = Option("depth", "N", "Roll the outline up to N levels.")
TABLE_HINTS = (
    Option(
        "column",
        "FIELD=HEADER",
        "The column of a field, by header or as #N. Repeatable.",
        repeated=True,
    ),
    Option("header_row", "N", "The row that holds the headers, or 0 for none."),
    Option("rows", "FIRST..LAST", "The rows that hold the table."),
    Option("sheet", "NAME", "The workbook's sheet that holds the table."),
    Option("encoding", "NAME", "The text file's encoding, such as cp1251."),
    Option("date_order", "dmy|mdy", "Whether day or month comes first in 03/04/2026."),
    Option("decimal", "point|comma", "Which mark is the decimal one in 1,500 or 1.500."),
)
PROJECT = (
    *SETTINGS,
    *PAPERWORK,
    DEPTH,
    Option("project_code", "CODE", "The short name of one project of a P6 file."),
    Option("with", "TABLE", "Add this table's columns, by activity id.", path=True),
    *TABLE_HINTS,
)

NEW = Option("new", "NEW", "The later revision.", path=True)
TWO_PROJECTS = (
    NEW,
    *(option for option in PROJECT if option.name != "project_code"),
    Option(
        "project_code", "CODE", "A project of a P6 file. Give two for OLD and NEW.", repeated=True
    ),
)
ACTIVITY = Option("activity", "ID", "The activity to explain.")
REQUIRE = Option(
    "require", "'FIELD <= X'", "Exit 5 unless the result meets this. Repeatable.", repeated=True
)
DEADLINE = Option(
    "deadline",
    "N|DATE",
    "Finish within N working days, a time such as 20wks, or by a date.",
    notation="date",
)
COMPARE = Option("compare", "", "List the dates that differ from those that the file saved.")
THRESHOLD = Option(
    "threshold", "NAME=N", "Change a limit, as in lags=10. Repeatable.", repeated=True
)
OVERHEAD = Option(
    "overhead", "X", "The cost of each working day, or a rate such as 150/week.", notation="amount"
)
INDIRECT = (
    OVERHEAD,
    Option(
        "contract_finish",
        "N|DATE",
        "The day from which the penalty and the bonus count.",
        notation="date",
    ),
    Option(
        "late_penalty",
        "X",
        "The cost of each working day after the contract's finish.",
        notation="amount",
    ),
    Option("early_bonus", "X", "The gain for each working day before it.", notation="amount"),
)
FRACTIONAL = Option("fractional", "", "Allow part days and part workers.")
TIME_LIMIT = Option("time_limit", "SECONDS", "Then give the best plan so far. [default: 60]")
SEED = Option("seed", "N", "Another number gives other random choices. [default: 0]")
SEARCHING = (
    TIME_LIMIT,
    Option("threads", "N", "The threads of a search. [default: all cores; one in a batch]"),
    SEED,
)
SOLVING = (FRACTIONAL, *SEARCHING)
LIMIT = Option(
    "limit",
    "NAME=N",
    "At most N of a resource; add 'from DATE to DATE'. 'file' takes the file's. Repeatable.",
    repeated=True,
)
NO_LIMITS = Option("no_limits", "", "Leave the project file's limits out.")
RESOURCES = (
    LIMIT,
    NO_LIMITS,
    Option(
        "peak_cost", "NAME=X", "Each unit of a resource's peak costs X. Repeatable.", repeated=True
    ),
)
OBJECTIVE = Option("objective", "cost|crew|supervision", "What to minimise. [default: cost]")
SUPERVISION_RATE = Option(
    "supervision_rate", "X", "The rate of rows that have none.", notation="amount"
)
BUDGET = Option(
    "budget",
    "X|+X",
    "Finish soonest for this whole cost, or for +X on top of normal.",
    notation="amount",
)
SWEEP = (
    Option(
        "from", "N|DATE", "The longest deadline. [default: the normal duration]", notation="date"
    ),
    Option(
        "to", "N|DATE", "The shortest deadline. [default: the shortest possible]", notation="date"
    ),
    Option("step", "N", "Days between deadlines. [default: each change of slope, where linear]"),
)
UNCERTAINTY = (
    Option("spread", "-X%..+Y%", "The range of the durations that have no estimates."),
    Option("distribution", "NAME", "triangular (default), pert or uniform."),
    Option("correlation", "R", "How far the durations rise and fall together: 0 (default) to 1."),
    Option("risks", "TABLE", "A register of risks, or 'none' for not even the file's.", path=True),
    Option("iterations", "N", "How many draws to make. [default: 10000]"),
)
CONFIDENCE = Option("confidence", "P", "Meet the deadline in P% of the draws of a simulation.")
BY = Option("by", "day|week|month", "The length of a period. [default: day]")
GOALS = (
    LIMIT,
    NO_LIMITS,
    Option("flatten", "[NAME]", "Minimise a resource's peak, or that of all labour.", alone="all"),
    Option("target", "FILE", "Follow this curve of work or cost.", path=True),
)
WHOLE = Option("whole", "", "Take whole quantities. There are then no shadow prices.")
WRITE_MODEL = Option("write_model", "FILE.mps", "Export the LP or MIP.")
