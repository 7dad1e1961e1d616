"""When --write-model can be honoured."""

from collections.abc import Callable
from typing import NamedTuple

from cpmopt.model.project import Project
from cpmopt.readers.build.uncertainty.settings import with_simulation_settings
from cpmopt.readers.formats.source import as_settings
from cpmopt.support.errors import InputError


class ModelExport(NamedTuple):
    is_curved: Callable[[Project], bool]  # whether a fractional plan needs a cone program
    takes_confidence: bool = False

    def check_options(self, project: Project, confidence: str | None) -> None:
        """Refuse a plan with a confidence, which comes from a simulation and not from a model."""
        stated = with_simulation_settings(project, as_settings(confidence=confidence))
        if self.takes_confidence and stated.uncertainty.confidence:
            raise InputError(
                "A plan with a confidence has no model to write. Leave one of them out."
            )

    def check(self, project: Project, *, fractional: bool) -> None:
        """Refuse a project whose model is neither an LP nor a MIP."""
        if not all(each.works_like(project.calendar) for each in project.calendars()):
            raise InputError("--write-model needs a project on one calendar. Leave it out.")
        if fractional and self.is_curved(project):
            raise InputError(
                "--write-model exports an LP or a MIP, and curved costs and crews make one only "
                "in whole days. Leave out --fractional."
            )


def _has_quadratic_costs(project: Project) -> bool:
    return any(activity.estimate.cost_curvature for activity in project.to_do)


COST_MODEL = ModelExport(is_curved=_has_quadratic_costs, takes_confidence=True)
CREW_MODEL = ModelExport(is_curved=lambda project: True)  # crew times duration is the work
