"""The kernel and CP-SAT need whole numbers, so amounts are multiplied until they are."""

from collections.abc import Iterable
from fractions import Fraction
from math import inf, lcm

NEARLY_WHOLE = 1e-6
MOST_DENOMINATOR = 100_000
LAST_FACTOR = 720_720_000  # which every number up to 16 divides


def whole_factor(numbers: Iterable[float]) -> int:
    """The least factor that makes some numbers whole, or else one that leaves little over."""
    fractions = {number for number in numbers if abs(number) < inf and number % 1}
    factor = 1
    for number in fractions:
        factor = lcm(factor, Fraction(number).limit_denominator(MOST_DENOMINATOR).denominator)
        if factor > LAST_FACTOR:
            return LAST_FACTOR
    is_whole = all(abs(each * factor - round(each * factor)) < NEARLY_WHOLE for each in fractions)
    return factor if is_whole else LAST_FACTOR
