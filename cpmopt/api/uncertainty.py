"""The public function that simulates a project, and the options that `crash` shares with it."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from cpmopt.analysis.saved_dates import with_agreement
from cpmopt.api.projects import takes_project
from cpmopt.model.project import Project
from cpmopt.readers.arguments import Amount, When
from cpmopt.readers.build.options import Options, with_search_settings, with_terms
from cpmopt.readers.build.uncertainty.register import with_register
from cpmopt.readers.build.uncertainty.settings import with_simulation_settings
from cpmopt.readers.files.access import Pathlike
from cpmopt.readers.files.grid import frame_grid
from cpmopt.readers.formats.source import as_settings
from cpmopt.readers.settings import Settings
from cpmopt.readers.tables.register import NO_REGISTER, register_grid
from cpmopt.results.forecast import Forecast
from cpmopt.support.errors import InputError, refuse

if TYPE_CHECKING:
    import pandas

LEAST_ITERATIONS = 2000  # of a plan with a confidence, whose chance is then within two points


@takes_project
def risk(
    project: Project,
    *,
    deadline: When | None = None,
    spread: str | None = None,
    distribution: str | None = None,
    correlation: Amount | None = None,
    risks: Pathlike | pandas.DataFrame | None = None,
    iterations: Amount | None = None,
    seed: Amount | None = None,
    overhead: Amount | None = None,
    contract_finish: When | None = None,
    late_penalty: Amount | None = None,
    early_bonus: Amount | None = None,
) -> Forecast:
    """Simulate the schedule, to find how likely each finish and each cost is.

    Every option defaults to the file's own setting.

    Args:
        project: What `read` returned.
        deadline: The finish whose chance is wanted: working days from the start, a length of time
            such as "20wks", or a date. Without one, it is the planned finish.
        spread: The range of the activities that have none, such as "-10%..+30%".
        distribution: "triangular" (the default), "pert" or "uniform", for rows that name none.
        correlation: The rank correlation between the activities' own draws, from 0 to 1.
        risks: A register, with `name`, `probability`, `activities`, `low`, `likely`, `high` and
            `cost`. "none" leaves the file's own out.
        iterations: How many draws to make. The default is 10,000.
        seed: Another number than 0 gives other draws.
        overhead: Money for each working day of the project, or a rate such as "150/week".
        contract_finish: The finish from which the penalty and the bonus count, in working days or
            as a date.
        late_penalty: Money for each working day after `contract_finish`.
        early_bonus: Money gained for each working day before it.

    Returns:
        The forecast. Its durations are working days, and its chances are fractions.

    Raises:
        InputError: An option, an estimate or a risk is faulty, or nothing is uncertain.
        RecheckError: A draw differs from the schedule of its durations. That is a fault of cpmopt.
    """
    from cpmopt.analysis.risk.forecast import forecast

    terms = as_settings(
        deadline=deadline,
        overhead=overhead,
        contract_finish=contract_finish,
        late_penalty=late_penalty,
        early_bonus=early_bonus,
    )
    project = with_terms(with_agreement(project), terms)
    refuse(project.contract.faults())

    settings = as_settings(
        spread=spread,
        distribution=distribution,
        correlation=correlation,
        iterations=iterations,
        seed=seed,
    )
    return forecast(_ready(with_search_settings(project, settings), settings, risks))


def with_confidence(
    project: Project,
    settings: Settings,
    risks: Pathlike | pandas.DataFrame | None,
    *,
    has_budget: bool,
) -> tuple[Project, float | None]:
    """The project to crash, and the share of the draws in which it must be on time, if any."""
    stated = with_simulation_settings(project, settings).uncertainty.confidence
    if not stated:
        given = [each.place for name, each in settings.items() if name != "confidence"]
        if risks is not None:
            given.append("--risks")
        if given:
            raise InputError(
                f"{given[0]} changes a plan only with a confidence. Give --confidence 80."
            )
        return project, None

    if has_budget:
        raise InputError(
            "A confidence cannot be combined with --budget. Give --deadline in place of the "
            "budget, or --confidence none."
        )
    project = _ready(project, settings, risks)
    if project.uncertainty.iterations < LEAST_ITERATIONS:
        notice = f"A confidence needs {LEAST_ITERATIONS:,} draws or more, so that many are made."
        uncertainty = replace(project.uncertainty, iterations=LEAST_ITERATIONS)
        project = replace(project, uncertainty=uncertainty, notices=(*project.notices, notice))
    if "confidence" not in settings:
        notice = (
            f"The file's confidence of {100 * stated:g}% is kept. --confidence none leaves it out."
        )
        project = replace(project, notices=(*project.notices, notice))
    return project, stated


def _ready(
    project: Project, settings: Settings, risks: Pathlike | pandas.DataFrame | None
) -> Project:
    """The project under these options, once its estimates and its risks have been checked."""
    project = with_simulation_settings(project, settings)
    if hasattr(risks, "itertuples"):
        project = with_register(project, frame_grid(risks))
    elif risks == NO_REGISTER:
        project = with_register(project, None)
    elif risks is not None:
        options = Options.of(project)
        grid = register_grid(risks, options.diagnostics)
        project = with_register(options.checked(project), grid)

    uncertainty = project.uncertainty
    estimates, register = uncertainty.estimates, uncertainty.register
    refuse([*estimates.problems, *register.problems])
    has_ranges = any(each.is_bounded for each in estimates.ranges.values())
    if not (has_ranges or uncertainty.spread or register.risks):
        raise InputError(
            "Nothing in the project is uncertain. Give --spread -10%..+30%, or --risks TABLE, "
            "or the columns optimistic and pessimistic."
        )
    return replace(project, notices=(*project.notices, *estimates.notices, *register.notices))
