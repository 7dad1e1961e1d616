"""Numbers as they are shown and stored."""

LARGEST_WHOLE = 1e15  # a double holds 15 digits, so a larger int would show some that are noise
DECIMALS = 10
_KEEPS_DECIMALS = 1e5  # below it, those decimals are within the 15 digits


def tidy(number: float) -> float:
    """A number without binary noise: an int where it is whole."""
    if isinstance(number, int):
        return number
    # Most numbers are whole already, and rounding is slow.
    if number.is_integer() and abs(number) < LARGEST_WHOLE:
        return int(number)

    is_small = abs(number) < _KEEPS_DECIMALS
    rounded = round(number, DECIMALS) if is_small else float(f"{number:.15g}")
    if rounded.is_integer() and abs(rounded) < LARGEST_WHOLE:
        return int(rounded)
    return rounded
