"""The public functions that choose nothing."""

from cpmopt.analysis.dcma import THRESHOLDS, audit
from cpmopt.analysis.explain import explain as trace
from cpmopt.analysis.saved_dates import checked_schedule, with_agreement, with_differences
from cpmopt.api.projects import takes_project
from cpmopt.cpm.junctions import without_junctions
from cpmopt.cpm.schedule import build_schedule
from cpmopt.model.project import Project
from cpmopt.readers.arguments import Named, When, count_argument, named_amounts
from cpmopt.readers.build.options import with_terms
from cpmopt.readers.formats.source import as_settings
from cpmopt.results.audit import Audit
from cpmopt.results.explanation import Explanation
from cpmopt.results.schedule import Schedule
from cpmopt.results.usage import Usage
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, quoted


@takes_project
def schedule(project: Project, *, deadline: When | None = None, compare: bool = False) -> Schedule:
    """Find each activity's dates and floats.

    Args:
        project: What `read` returned.
        deadline: The finish from which late dates count back: working days from the start, a length
            of time such as "20wks", or a date. Defaults to the file's own. One that is missed gives
            negative float.
        compare: Whether to list in `differences` the dates that differ from those saved in the
            file.

    Returns:
        The schedule. Its offsets, durations and floats are working days.

    Raises:
        InputError: The deadline cannot be read, or an activity has no duration.
    """
    if deadline is None:
        result = checked_schedule(project)
    else:
        project = _under_deadline(project, deadline)
        result = build_schedule(project, deadline=project.contract.deadline)

    if compare:
        result = with_differences(project, result)
    return without_junctions(result)


@takes_project
def explain(project: Project, activity: str, *, deadline: When | None = None) -> Explanation:
    """Trace the links and constraints that set one activity's dates.

    Args:
        project: What `read` returned.
        activity: The activity's id.
        deadline: As in `schedule`.

    Raises:
        InputError: The id is unknown or is a summary's, the deadline cannot be read, or an activity
            has no duration.
    """
    return trace(_under_deadline(project, deadline), str(activity))


@takes_project
def check(
    project: Project, *, deadline: When | None = None, threshold: Named | None = None
) -> Audit:
    """Assess a schedule by the DCMA 14 points.

    Args:
        project: What `read` returned.
        deadline: As in `schedule`.
        threshold: Limits to change, by the name of their check, as in {"lags": 10} or "lags=10".
            They are percentages, except that "high_float_days" and "high_duration_days" are working
            days, and "cpli" and "bei" are ratios.

    Returns:
        The audit. A point that fails is no error: see `passed` and `checks`.

    Raises:
        InputError: A threshold is unknown or negative, an option cannot be read, or an activity has
            no duration.
    """
    limits = _thresholds(threshold)
    return audit(_under_deadline(project, deadline), limits)


@takes_project
def resources(project: Project, *, by: str = "day") -> Usage:
    """Count each resource on site, and the cumulative work and cost.

    Args:
        project: What `read` returned.
        by: The length of a period: "day", "week" or "month".

    Returns:
        The usage. Its work is in man-days.

    Raises:
        InputError: `by` is none of those, the project uses no resources, or an activity has no
            duration.
    """
    from cpmopt.analysis.profiles import PERIODS, usage

    if by not in PERIODS:
        raise InputError(f"--by {quoted(by)} is not one of {listed(PERIODS)}.")

    result = usage(without_junctions(build_schedule(with_agreement(project))), by)
    # A program's file may be loaded with money alone, which still has its S-curve.
    is_cost_loaded = project.origin and any(
        each.estimate.normal_cost for each in project.activities
    )
    if not result.peak and not is_cost_loaded:
        raise InputError(f"{project.name} uses no resources. Add a column 'crew' or 'resources'.")
    return result


def _under_deadline(project: Project, deadline: When | None) -> Project:
    """The project under this deadline, if any, once its saved dates have been compared."""
    return with_terms(with_agreement(project), as_settings(deadline=deadline))


def _thresholds(given: Named | None) -> dict[str, float]:
    limits = {}
    for name, value in named_amounts("threshold", given).items():
        if name not in THRESHOLDS:
            raise InputError(
                f"--threshold {quoted(name)} is not one of {listed([*THRESHOLDS], 20)}."
            )
        amount = value.rstrip("% ") if isinstance(value, str) else value
        limits[name] = count_argument("threshold", amount)
    return limits
