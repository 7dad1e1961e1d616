"""A written file read again, to learn whether it holds the plan."""

from cpmopt.model.calendar import to_datetime
from cpmopt.model.project import Project
from cpmopt.model.time import Minutes
from cpmopt.readers.build.project import build
from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.files.access import remembering
from cpmopt.readers.formats.load import load
from cpmopt.results.schedule import Schedule, Timing

SAME_FINISH: Minutes = 1  # finishes that are no further apart differ by rounding alone


def read(data: bytes, ending: str, hints: Hints) -> Project:
    name = f"plan{ending}"
    with remembering({name: data}):
        return build(load(name, hints))


def other_finish(written: Schedule, plan: Timing) -> str | None:
    """The written file's finish, if it is not the plan's."""
    assert written.timing
    finish = max(written.timing.planned.finish)
    if abs(finish - max(plan.planned.finish)) <= SAME_FINISH:
        return None
    return f"{to_datetime(finish):%Y-%m-%d %H:%M}"
