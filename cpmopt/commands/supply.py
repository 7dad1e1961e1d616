"""What the commands that solve a system of supply have in common."""

from typing import Any

from cpmopt.api.durations import TIME_LIMIT
from cpmopt.commands import measures, options
from cpmopt.commands.declaration import Command, Purpose
from cpmopt.commands.options import Given
from cpmopt.commands.reading import hints
from cpmopt.readers.arguments import Amount, time_budget_of
from cpmopt.reports.describe.supply import describe_supply
from cpmopt.reports.render import Presentation
from cpmopt.results.supply import Supply
from cpmopt.supply.api import read_system, solve_system


def supply_command(*, name: str, summary: str, example: str, title: str) -> Command:
    """A command that reads its file as a system, and not as a project."""
    return Command(
        name=name,
        purpose=Purpose.SUPPLY,
        summary=summary,
        examples=(example, f"{example} --whole -o plan.xlsx"),
        function=_solve,
        result=Supply,
        own=(options.WHOLE, options.TIME_LIMIT),
        measure=measures.of_supply,
        presentation=Presentation(describe_supply, title, charts=("quantities",)),
        reading=(*options.PAPERWORK, *options.TABLE_HINTS),
        load=lambda path, given: read_system(name, path, hints(given)),
        prepare=_as_loaded,
    )


def _as_loaded(system: Any, given: Given) -> Any:
    return system


def _solve(system: Any, whole: bool = False, time_limit: Amount = TIME_LIMIT) -> Supply:
    return solve_system(system, time_budget_of(time_limit), whole=whole)
