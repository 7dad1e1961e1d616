"""Construction scheduling and least-cost planning.

The names exported here are the whole public API. Every submodule is internal.
"""

from cpmopt.api import explain, read, schedule
from cpmopt.model.errors import InputError
from cpmopt.model.project import Project
from cpmopt.model.results import Explanation, Schedule
from cpmopt.model.version import __version__

__all__ = [
    "Explanation",
    "InputError",
    "Project",
    "Schedule",
    "__version__",
    "explain",
    "read",
    "schedule",
]
