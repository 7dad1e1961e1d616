"""Quantile functions: from a number between 0 and 1 to a value of a range."""

from functools import cache

import numpy as np

from cpmopt.analysis.risk.clocks import Array
from cpmopt.model.uncertainty import TRIANGULAR, UNIFORM, Triple

PERT_WEIGHT = 4  # of the most likely value, which gives the mean (a + 4m + b) / 6
PERT_CELLS = 2048  # of equal probability, within which a quantile is interpolated
_MODE_PLACES = 4  # of a mode's share of its range; ranges that agree in them share a table


def quantiles(distribution: str, triple: Triple, shares: Array) -> Array:
    """The values below which these shares of the distribution lie."""
    width = triple.high - triple.low
    if width <= 0:
        return np.full(len(shares), float(triple.likely))

    mode = min(1, max(0, (triple.likely - triple.low) / width))
    if distribution == UNIFORM:
        unit = shares
    elif distribution == TRIANGULAR:
        unit = _triangular(mode, shares)
    else:
        unit = _pert(round(mode, _MODE_PLACES), shares)
    return triple.low + width * unit


def _triangular(mode: float, shares: Array) -> Array:
    # Each side adds its own part, which is quicker than to choose a side for each draw.
    rise = np.sqrt(mode * np.minimum(shares, mode))
    fall = np.sqrt((1 - mode) * (1 - np.maximum(shares, mode)))
    return rise + (1 - mode) - fall


def _pert(mode: float, shares: Array) -> Array:
    """From a table, since inverting the beta distribution for each draw takes 100 times as long."""
    edges, widths = _pert_cells(mode)
    places = shares * PERT_CELLS
    cells = places.astype(np.intp)
    return edges.take(cells, mode="clip") + widths.take(cells, mode="clip") * (places - cells)


@cache
def _pert_cells(mode: float) -> tuple[Array, Array]:
    """Where each cell begins, and how wide it is."""
    grid = np.linspace(0, 1, PERT_CELLS + 1)
    middles = (grid[:-1] + grid[1:]) / 2
    density = middles ** (PERT_WEIGHT * mode) * (1 - middles) ** (PERT_WEIGHT * (1 - mode))
    cumulative = np.concatenate([[0], density.cumsum()]) / density.sum()

    edges = np.interp(grid, cumulative, grid).astype(np.float32)
    return edges, np.append(np.diff(edges), np.float32(0))
