"""Construction scheduling and least-cost planning.

The names exported here are the whole public API. Every submodule is internal.
"""

from cpmopt.api.analysis import check, explain, resources, schedule
from cpmopt.api.durations import crash, crew, curve, supervise
from cpmopt.api.levelling import level
from cpmopt.api.reading import read
from cpmopt.api.revisions import diff
from cpmopt.api.uncertainty import risk
from cpmopt.model.project import Project
from cpmopt.results.audit import Audit
from cpmopt.results.diff import Diff
from cpmopt.results.explanation import Explanation
from cpmopt.results.forecast import Forecast
from cpmopt.results.plans import Curve, Plan
from cpmopt.results.schedule import Schedule
from cpmopt.results.usage import Usage
from cpmopt.support.errors import InputError, RecheckError
from cpmopt.support.version import __version__

__all__ = [
    "Audit",
    "Curve",
    "Diff",
    "Explanation",
    "Forecast",
    "InputError",
    "Plan",
    "Project",
    "RecheckError",
    "Schedule",
    "Usage",
    "__version__",
    "check",
    "crash",
    "crew",
    "curve",
    "diff",
    "explain",
    "level",
    "read",
    "resources",
    "risk",
    "schedule",
    "supervise",
]
