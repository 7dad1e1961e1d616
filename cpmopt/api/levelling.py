"""The public function that moves starts. Solvers load only when it is called."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from cpmopt.analysis.saved_dates import with_agreement
from cpmopt.api.durations import TIME_LIMIT
from cpmopt.api.limits import under_limits
from cpmopt.api.projects import takes_project
from cpmopt.model.project import Project
from cpmopt.readers.arguments import Amount, Named, When, search_budget
from cpmopt.readers.build.options import Options, with_terms
from cpmopt.readers.build.resource_limits import read_target
from cpmopt.readers.files.access import Pathlike
from cpmopt.readers.formats.source import as_settings
from cpmopt.results.plans import Plan

if TYPE_CHECKING:
    import pandas


@takes_project
def level(
    project: Project,
    *,
    limit: Named | None = None,
    flatten: str | bool = False,
    target: Pathlike | pandas.DataFrame | None = None,
    deadline: When | None = None,
    no_limits: bool = False,
    time_limit: Amount = TIME_LIMIT,
    threads: Amount | None = None,
    seed: Amount | None = None,
) -> Plan:
    """Move starts to finish soonest within limits, to flatten a peak, or to follow a target.

    Args:
        project: What `read` returned.
        limit: The most units of each resource at one time, as {"Carpenter": 6} or as texts such as
            "Crane=2 from 2027-06-01". The text "file" stands for the maximum units in a P6 or MS
            Project file, and a later limit overrides. They replace a project file's limits on the
            same resources, and combine with the other two goals.
        flatten: The resource whose peak to minimise, or True for all labour.
        target: A table to follow, with `day` or `date`, and `work` in man-days or `cost`.
        deadline: The latest finish: working days from the start, a length of time such as "20wks",
            or a date. With `flatten` or `target` it defaults to the file's own, or else to the
            unlevelled duration or the target's last day.
        no_limits: Whether to leave the project file's limits out.
        time_limit: Seconds, after which the best plan so far is returned as "feasible".
        threads: How many threads a search uses. Defaults to all cores.
        seed: Another number than 0 gives a search other random choices.

    Returns:
        The plan. Having none is no error: `status` is then "infeasible" or "timeout", and `reason`
        says why.

    Raises:
        InputError: There is no goal, a resource is unknown, or an option or the target is faulty.
        RecheckError: The solver's plan broke the project's rules. That is a fault of cpmopt.
    """
    from cpmopt.optimize.instance import Instance
    from cpmopt.optimize.plans.limits import EVERYONE
    from cpmopt.optimize.problem.fixed import Fixed
    from cpmopt.optimize.resources.level import level as move_starts

    time_budget = search_budget(project, time_limit, threads, seed)
    options = Options.of(project)
    curve = None if target is None else read_target(target, project, options.diagnostics)

    project = with_agreement(options.checked(project))
    project = with_terms(project, as_settings(deadline=deadline))
    project = under_limits(project, limit, no_limits=no_limits)
    if deadline is None and not flatten and not curve:
        project = _without_own_deadline(project)

    flattened = str(flatten) if flatten else None
    if str(flatten).lower() in ("true", "yes"):  # a scenario has text for True
        flattened = EVERYONE

    instance = Instance(project, Fixed(), fractional=False, time_budget=time_budget)
    plan = move_starts(instance, flattened, curve)
    return _with_finish_checked(plan, project)


def _with_finish_checked(plan: Plan, project: Project) -> Plan:
    """The plan, with a notice if it misses the finish from which the start was found."""
    due = project.latest_finish
    if due is None or plan.timing is None or max(plan.timing.planned.finish) <= due:
        return plan
    notice = (
        "The levelled plan misses the finish, since the start was found before levelling. "
        "Give an earlier --start, with the finish as --deadline."
    )
    return replace(plan, notices=(*plan.notices, notice))


def _without_own_deadline(project: Project) -> Project:
    if project.contract.deadline is None:
        return project
    notice = "The file's deadline does not bind the shortest plan. Give --deadline to make it."
    contract = replace(project.contract, deadline=None)
    return replace(project, contract=contract, notices=(*project.notices, notice))
