"""A country's or a region's public holidays, by its code or its name."""

import re
import warnings
from datetime import date
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from cpmopt.model.calendar import day_number
from cpmopt.readers.values.numbers import BadValueError
from cpmopt.readers.values.words import fold
from cpmopt.support.wording import listed

_CODE = re.compile(r"[A-Za-z]{2,3} ?-[^;,]+")
_LONGEST_CODE = 3  # letters in a country's code


class Place(NamedTuple):
    country: str
    region: str | None = None

    def __str__(self) -> str:
        return f"{self.country}-{self.region}" if self.region else self.country


class PublicDays(NamedTuple):
    """What a place decrees, as day numbers."""

    off: list[int]
    worked: list[int]  # days of the weekend that make up for a bridging day, as in China
    weekdays: set[int]  # of its usual working week, with 0 for Monday
    known_until: int


def is_place(entry: str) -> bool:
    """Whether an entry of a list of holidays is meant as a place, and not as a date."""
    if not any(map(str.isdigit, entry)):
        return True
    if not _CODE.fullmatch(entry) or entry[-4:].isdigit():
        return False
    # Mar-15-27 is a date, though MAR is Morocco.
    return len(re.findall(r"\d+", entry)) == 1


@lru_cache(maxsize=32)
def public_holidays(place: str, first_year: int) -> PublicDays:
    """A place's holidays and working weekends, from a year on."""
    import holidays

    country, region = _find(place)
    known = holidays.country_holidays(country, subdiv=region)

    last_year = first_year
    # The package warns of the first year for which it lacks some of a country's holidays.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        for year in range(first_year, known.end_year + 1):
            known.get(date(year, 1, 1))
            if not caught:
                last_year = year

    worked = (day for day in known.weekend_workdays if day.year >= first_year and day not in known)
    return PublicDays(
        off=[day_number(day) for day in known],
        worked=sorted(map(day_number, worked)),
        weekdays=set(range(7)) - known.weekend,
        known_until=day_number(date(last_year, 12, 31)),
    )


def _find(text: str) -> Place:
    """The place that GB-ENG, England, Germany or US-California names."""
    if place := _region_after_country(text):
        return place

    countries = _countries()
    key = _key(text)
    places = [Place(countries[key])] if key in countries else []
    if len(text) > _LONGEST_CODE:
        places += _regions_named(key, places)

    if not places and (place := _region_after_space(text)):
        return place
    if len(places) > 1:
        raise BadValueError(f"names several places. Write one of {listed(places)}.")
    if not places:
        close = get_close_matches(key, countries, n=1, cutoff=0.85)
        hint = f" Did you mean {countries[close[0]]}?" if close else ""
        raise BadValueError(
            f"is neither a date nor a country.{hint} Write US, GB-ENG, England or 2026-12-25."
        )
    return places[0]


def _region_after_country(text: str) -> Place | None:
    """The place of a text such as GB-ENG. None where its hyphen may belong to a name."""
    countries = _countries()
    first, _, second = map(str.strip, text.partition("-"))
    if _key(first) not in countries or not second:
        return None

    country = countries[_key(first)]
    regions = _regions(country)
    if _key(second) in regions:
        return Place(country, regions[_key(second)])
    if len(first) > _LONGEST_CODE or _key(text) in countries:
        return None

    codes = listed([*dict.fromkeys(regions.values())], 70)
    advice = f"Use one of {codes}." if regions else f"Give {country} alone."
    raise BadValueError(f"names no region of {country}. {advice}")


def _region_after_space(text: str) -> Place | None:
    """The place of a text such as US New York."""
    first, _, second = text.partition(" ")
    country = _countries().get(_key(first))
    region = country and _regions(country).get(_key(second))
    return Place(country, region) if country and region else None


def _regions_named(key: str, countries: list[Place]) -> list[Place]:
    """The regions of this name, without those that are only another entry for the country."""
    codes = {place.country for place in countries}
    found = []
    for country in dict.fromkeys(_countries().values()):
        region = _regions(country).get(key)
        is_territory = region in codes
        if region and country not in codes and not is_territory:
            found.append(Place(country, region))
    return found


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", fold(name))


@lru_cache(maxsize=1)
def _countries() -> dict[str, str]:
    """Each country's two-letter code, by its name and by each of its codes."""
    from holidays.registry import COUNTRIES

    return {_key(name): names[1] for names in COUNTRIES.values() for name in names}


@lru_cache(maxsize=300)
def _regions(country: str) -> dict[str, str]:
    """The code of each of a country's regions, by that code and by its names."""
    import holidays

    known = holidays.country_holidays(country)
    regions = {_key(name): code for name, code in known.subdivisions_aliases.items()}
    return regions | {_key(code): code for code in known.subdivisions}
