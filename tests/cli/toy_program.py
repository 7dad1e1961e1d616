"""cpmopt with one more command, which counts long activities. This is all that one needs."""

from dataclasses import dataclass

import cpmopt
from cpmopt.cli.main import main
from cpmopt.commands.catalogue import declare
from cpmopt.commands.declaration import Command, Purpose
from cpmopt.commands.options import Option
from cpmopt.reports.document import Document
from cpmopt.reports.render import Presentation
from cpmopt.results.base import Result


@dataclass(frozen=True, kw_only=True)
class Count(Result):
    name: str
    objective: int  # the figure that a batch compares

    FIGURES = "objective"

    def table(self):
        return {"objective": [self.objective]}


def count(project, over="0"):
    activities = cpmopt.schedule(project).activities.values()
    long = sum(activity.duration > float(over) for activity in activities)
    return Count(command="count", name=project.name, objective=long)


def describe_count(result, view):
    return Document(result.name, f"{result.objective} are long.")


declare(
    Command(
        name="count",
        purpose=Purpose.SCHEDULE,
        summary="Count the long activities.",
        function=count,
        result=Count,
        own=(Option("over", "N", "More than this many days is long."),),
        measure="count",
        presentation=Presentation(describe_count, "Long activities of {}"),
    )
)

if __name__ == "__main__":
    main()
