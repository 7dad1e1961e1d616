"""Percentiles of a sample, and how far they may be from those of endless draws."""

from math import ceil, sqrt

import numpy as np

from cpmopt.analysis.risk.clocks import Array
from cpmopt.support.tolerances import ROUNDING

Z_95 = 1.96  # standard errors that hold 95% of a normal distribution


def rank(count: int, share: float) -> int:
    """The place, from 0, of the first sorted draw that covers a share of them all."""
    return min(count, max(1, ceil(share * count - ROUNDING))) - 1


def percentile(values: Array, share: float) -> float:
    """The least value that this share of the draws do not exceed. It is one of the draws."""
    place = rank(len(values), share)
    return float(np.partition(values, place)[place])


def share_error(share: float, count: int) -> float:
    """The 95% margin of a share of the draws: the longer side of Wilson's interval."""
    weight = Z_95**2 / count
    middle = (share + weight / 2) / (1 + weight)
    half = Z_95 * sqrt(share * (1 - share) / count + weight / (4 * count)) / (1 + weight)
    return abs(middle - share) + half


def percentile_error(values: Array, share: float) -> float:
    """The 95% margin of a percentile, from the draws on either side of it."""
    margin = share_error(share, len(values))
    middle = percentile(values, share)
    below, above = percentile(values, share - margin), percentile(values, share + margin)
    return max(middle - below, above - middle)
