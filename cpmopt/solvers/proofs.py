"""Whether what a solver calls an optimum is one, given the tolerances that it allows itself."""

from typing import NamedTuple

import numpy as np

from cpmopt.solvers.program import Floats
from cpmopt.solvers.scaling import sizes_of

# A reduced cost or a dual below this, relative to the largest cost, is rounding.
ZERO_PRICE = 1e-12
# But it must also be below this share of the least cost.
LEAST_PRICE = 1e-3
# An optimum is proven if prices of the wrong sign could save at most this share of its costs.
PROOF = 1e-9
MIP_GAP = 1e-6  # absolute; HiGHS's own default
FAINT_COST = 2 * MIP_GAP  # a MIP's search may overlook a cost below this, in the solver's units


class Scaled(NamedTuple):
    """A program in the solver's units. Bounds and `units` are of the columns, and then the rows."""

    cost: Floats
    lower: Floats
    upper: Floats
    units: Floats


def rounding_in_prices(cost: Floats) -> float:
    """The size below which one of the solver's prices is no price."""
    sizes = sizes_of(cost)
    if not len(sizes):
        return np.inf
    return float(min(ZERO_PRICE * sizes.max(), LEAST_PRICE * sizes.min()))


def prices_prove(scaled: Scaled, values: Floats, prices: Floats) -> bool:
    """Whether an LP's prices of the wrong sign, of columns and then rows, could save nothing."""
    cost, lower, upper, _ = scaled
    # What has no bound is taken to move as far as the largest number in the model.
    reach = sizes_of(np.concatenate([lower, upper, values])).max(initial=1)
    room = np.where(prices > 0, values - lower, upper - values).clip(0, reach)

    counts = np.abs(prices) > rounding_in_prices(cost)
    saving = np.abs(prices[counts]) @ room[counts]
    spent = np.abs(cost) @ np.abs(values[: len(cost)])
    return bool(saving <= PROOF * spent)


def overlooked_savings(scaled: Scaled, values: Floats) -> float:
    """The most that a MIP's faint costs could save on its optimum, or 0 if that cannot matter."""
    cost, lower, upper, units = scaled
    columns = slice(len(cost))
    sizes = np.abs(cost)
    is_faint = (sizes > 0) & (sizes < FAINT_COST)
    room = np.where(cost > 0, values - lower[columns], upper[columns] - values).clip(0)
    savings = sizes * np.where(is_faint, room, 0)

    # What has no bound is taken to move as far as the largest number in the model.
    limits = [lower * units, upper * units, values * units[columns]]
    reach = sizes_of(np.concatenate(limits)).max(initial=1)
    within_reach = np.minimum(savings, sizes * reach / units[columns])
    spent = sizes @ np.abs(values)
    return 0 if within_reach.sum() <= PROOF * spent else float(savings.sum())
