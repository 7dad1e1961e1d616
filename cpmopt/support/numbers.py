"""Numbers as they are shown and stored."""


def tidy(number: float) -> float:
    """A number without binary noise: an int where it is whole."""
    if isinstance(number, int):
        return number
    if number.is_integer() and abs(number) < 1e15:
        return int(number)
    rounded = round(number, 10) if -1e5 < number < 1e5 else float(f"{number:.15g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e15 else rounded
