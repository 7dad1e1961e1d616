"""Construction scheduling and least-cost planning.

The names exported here are the whole public API. Every submodule is internal.
"""

from cpmopt.api import (
    check,
    crash,
    crew,
    curve,
    explain,
    level,
    read,
    resources,
    schedule,
    supervise,
)
from cpmopt.model.audit import Audit
from cpmopt.model.errors import InputError
from cpmopt.model.plans import Curve, Plan
from cpmopt.model.project import Project
from cpmopt.model.results import Explanation, Schedule
from cpmopt.model.usage import Usage
from cpmopt.model.version import __version__

__all__ = [
    "Audit",
    "Curve",
    "Explanation",
    "InputError",
    "Plan",
    "Project",
    "Schedule",
    "Usage",
    "__version__",
    "check",
    "crash",
    "crew",
    "curve",
    "explain",
    "level",
    "read",
    "resources",
    "schedule",
    "supervise",
]
