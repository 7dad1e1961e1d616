"""A country's or a region's public holidays."""

import re
import warnings
from datetime import date
from functools import lru_cache

from cpmopt.model.calendar import (
    day_number,
)
from cpmopt.model.errors import listed
from cpmopt.readers.values.numbers import BadValueError

PLACE = re.compile(r"([A-Za-z]{2,3})(?:-([^\s;,]+))?")


@lru_cache(maxsize=32)
def public_holidays(place: str, first_year: int) -> tuple[list[int], int]:
    """A country's holidays as day numbers, and the last day for which they are known."""
    import holidays

    country, _, region = place.upper().partition("-")
    supported = holidays.list_supported_countries()
    regions = {each.upper(): each for each in supported.get(country, ())}
    if country not in supported:
        raise BadValueError("is neither a date nor a country code. Write US, GB-ENG or 2026-12-25.")
    if region and region not in regions:
        raise BadValueError(f"names no region of {country}. Use one of {listed([*regions], 70)}.")
    known, last_year = holidays.country_holidays(country, subdiv=regions.get(region)), first_year
    # The package warns of the first year for which it lacks some of a country's holidays.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        for year in range(first_year, known.end_year + 1):
            known.get(date(year, 1, 1))
            last_year = year if not caught else last_year
    return [day_number(day) for day in known], day_number(date(last_year, 12, 31))
