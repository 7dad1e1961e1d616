"""What each draw costs. A lucky draw is not charged as crashing."""

from math import fsum

import numpy as np

from cpmopt.analysis.risk.clocks import Array
from cpmopt.analysis.risk.scheduler import Finishes
from cpmopt.cpm.clock import offset
from cpmopt.model.costs import direct_cost, running_cost
from cpmopt.model.project import Project


class Prices:
    """The plan's own activity costs, and the rates that are paid for time."""

    def __init__(self, project: Project) -> None:
        self._project = project
        work = project.to_do
        self._fixed = fsum(direct_cost(each, each.duration or 0) for each in work)
        rates = ((index, running_cost(each, 1)) for index, each in enumerate(work))
        self._running = {index: rate for index, rate in rates if rate}  # for a minute
        self._of_risks = [risk.cost for risk in project.uncertainty.register.risks]

    @property
    def are_given(self) -> bool:
        """Whether anything costs money."""
        terms = self._project.contract
        rates = terms.overhead, terms.late_penalty, terms.early_bonus
        return any((self._fixed, self._running, *rates, *self._of_risks))

    def of(self, finishes: Finishes, days: Array, happen: Array) -> Array:
        """The costs of draws that take these working days, and in which these risks happen."""
        costs = self._fixed + self._indirect(days)
        # Row by row, since the last digits of a matrix product depend on the machine.
        for index, rate in self._running.items():
            costs += rate * finishes.efforts.get(index, finishes.dates.durations[index])
        for cost, happens in zip(self._of_risks, happen, strict=False):
            costs += cost * happens
        return costs

    def _indirect(self, days: Array) -> Array:
        project = self._project
        terms = project.contract
        costs = terms.overhead * days
        if terms.contract_finish is not None:
            late = days - offset(project.calendar, project.start, terms.contract_finish)
            costs += late * np.where(late > 0, terms.late_penalty, terms.early_bonus)
        return costs
