"""What a command is. The command line and batches know no more of one than this."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from keyword import iskeyword
from typing import Any

from cpmopt.commands import measures, options
from cpmopt.commands.gates import Gate, parse_gates
from cpmopt.commands.model_export import ModelExport
from cpmopt.commands.options import Given, Option, is_given
from cpmopt.commands.reading import build_project, load_project
from cpmopt.reports.render import Presentation
from cpmopt.results.base import Result


class Purpose(Enum):
    """The headings of `cpmopt --help`, in order."""

    SCHEDULE = "Schedule"
    FINISH_SOONER = "Finish sooner, and size the crews"
    SHAPE_LABOUR = "Shape the labour curve"
    COMPARE_BIDS = "Compare bids"
    SUPPLY = "Machines and materials"


@dataclass(frozen=True, kw_only=True)
class Command:
    """A question about one file.

    It runs in three steps, `load`, `prepare` and `answer`, so that a batch can keep the outcome
    of the first and edit it for each scenario.
    """

    # What --help says.
    name: str
    purpose: Purpose
    summary: str
    examples: tuple[str, ...] = ()  # what follows the name on a command line
    help_rank: int = 0  # within a purpose, a higher rank is listed later

    # What it answers.
    function: Callable[..., Result]  # takes what `prepare` gives, and the options by name
    result: type[Result]  # whose figures --require may name
    own: tuple[Option, ...] = ()
    argument: Option | None = None  # an option that is given by position, after the file
    measure: str | Callable[[Any], str | None] | None = None  # see measures.py

    # How the answer is shown.
    presentation: Presentation
    lists_activities: bool = False  # so it takes --sort, --critical and --gantt
    model_export: ModelExport | None = None  # so it takes --write-model

    # How its file is read, if not as a project.
    reading: tuple[Option, ...] = options.PROJECT
    load: Callable[[str, Given], Any] = load_project
    prepare: Callable[[Any, Given], Any] = build_project
    file_label: str = "FILE"
    second_file: Option | None = None  # one of `reading`, which is given by position

    def __post_init__(self) -> None:
        compared = "duration" if self.measure == measures.DURATION else "objective"
        if self.measure and compared not in self.result.figures():
            raise TypeError(f"A batch compares '{compared}', which {self.name}'s result lacks.")

    @property
    def options(self) -> tuple[Option, ...]:
        """Every option that a scenario may give it."""
        return (*self._parameters, options.REQUIRE, *self.reading)

    @property
    def _parameters(self) -> tuple[Option, ...]:
        """The options that its function takes."""
        return (self.argument, *self.own) if self.argument else self.own

    @property
    def editable(self) -> bool:
        """Whether it reads a project, which a scenario can edit."""
        return self.load is load_project

    @property
    def searches(self) -> bool:
        """Whether it has a best answer so far to give when it is stopped."""
        return options.TIME_LIMIT in self.own

    def gates(self, given: Given) -> list[Gate]:
        """The requirements among the options, checked against the result's figures."""
        return parse_gates(given.get("require", ()), self.result.figures(), given.get("decimal"))

    def answer(self, subject: Any, given: Given) -> Result:
        """Call the function with those of its options that are given."""
        arguments = {}
        for option in self._parameters:
            if is_given(value := given.get(option.name)):
                parameter = f"{option.name}_" if iskeyword(option.name) else option.name
                arguments[parameter] = value
        return self.function(subject, **arguments)

    def measure_of(self, result: Result) -> str | None:
        return self.measure(result) if callable(self.measure) else self.measure
