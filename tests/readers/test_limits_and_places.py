"""The stated limits, and public holidays by place."""

from datetime import date

import holidays
import pytest
from helpers import problems, project, scheduled

from cpmopt.readers import limits
from cpmopt.readers.values.dates import parse_date
from cpmopt.readers.values.holidays import is_place
from cpmopt.readers.values.numbers import BadValueError

TEN_DAYS = "id,duration\nA,10\n"


def finish(start, **options):
    return str(scheduled(TEN_DAYS, start=start, **options).finish_date.date())


@pytest.mark.parametrize("place", ["NA", "na", "NAM", "Namibia"])
def test_na_is_namibia(place):
    # Ten days end on the 26th. Monday the 22nd, Good Friday and Easter Monday put that off.
    assert finish("2027-03-15", holidays=place) == "2027-03-31"


@pytest.mark.parametrize("blank", ["none", "n/a", "-"])
def test_other_blanks_are_no_holidays(blank):
    assert finish("2027-03-15", holidays=blank) == "2027-03-26"


@pytest.mark.parametrize("place", ["US-New York", "US New York", "US - NY", "New York"])
def test_a_region_may_have_spaces(place):
    # Ten days end on the 12th, which is Lincoln's Birthday. The 15th is Washington's.
    assert finish("2027-02-01", holidays=place) == "2027-02-16"


@pytest.mark.parametrize("country", ["BR", "CH", "FR", "NZ"])
def test_regions_whose_codes_have_spaces_are_known(country):
    for region in holidays.country_holidays(country).subdivisions:
        if " " in region:
            project(TEN_DAYS, start="2027-03-01", holidays=f"{country}-{region}")


def test_a_regions_code_is_not_run_together_with_its_countrys():
    # AR-E is Entre Ríos and not ARE, the Emirates.
    assert finish("2027-03-15", holidays="AR-E") == finish("2027-03-15", holidays="AR-Entre Ríos")
    assert finish("2027-03-15", holidays="AR-E") != finish("2027-03-15", holidays="ARE")


def test_a_date_that_begins_like_a_country_is_a_date():
    assert not any(map(is_place, ["Mar-15-27", "Mar-15-2027", "Mar-15 27"]))


def test_working_weekends_are_worked():
    # In 2025, China worked on Sunday 28 September and Saturday 11 October, and not on 1-8 October.
    # So the days are 25, 26, 28, 29 and 30 September, and 9, 10, 11, 13 and 14 October.
    assert finish("2025-09-25", holidays="CN") == "2025-10-14"
    assert finish("2025-09-25", holidays="2025-09-28;CN") == "2025-10-15"
    assert finish("2025-09-25", holidays="CN", holiday=["2025-10-11"]) == "2025-10-15"
    # A four-day week has 25, 29 and 30 September, and 9, 13 to 16, 20 and 21 October.
    assert finish("2025-09-25", holidays="CN", workweek="Mon-Thu") == "2025-10-21"


def test_the_limits_on_activities_and_links_are_exact(monkeypatch):
    monkeypatch.setattr(limits, "MOST_ACTIVITIES", 3)
    monkeypatch.setattr(limits, "MOST_LINKS", 2)
    rows = "id,duration,predecessors\nA,1,\nB,1,A\n"
    assert scheduled(rows + "C,1,B\n").duration == 3
    assert "more than 3 activities" in problems(rows + "C,1,B\nD,1,\n")
    assert "more than 2 links" in problems(rows + "C,1,A;B\n")


def test_the_limit_on_an_outlines_depth_is_exact():
    def outline(summaries):
        rows = (f"T{level},1,{level + 1}\n" for level in range(summaries + 1))
        return "id,duration,outline_level\n" + "".join(rows)

    assert scheduled(outline(200)).duration == 1
    assert "more than 200 summaries" in problems(outline(201))


@pytest.mark.parametrize(("most", "unit"), [(365_000, "d"), (365_000 * 1440, "emin")])
def test_the_limit_on_a_duration_is_exact(most, unit):
    project(f"id,duration\nA,{most}{unit}\n")
    assert "365,000 days" in problems(f"id,duration\nA,{most + 1}{unit}\n")


def test_the_limit_on_a_number_counts_its_headers_thousands():
    project(f"id,duration,Cost ($000)\nA,1,{10**12}\n")
    assert "limit" in problems(f"id,duration,Cost ($000)\nA,1,{10**12 + 1}\n")


def test_serials_reach_the_last_day_of_3000():
    last = (date(3000, 12, 31) - date(1899, 12, 30)).days
    assert parse_date(str(last)) == date(3000, 12, 31)
    with pytest.raises(BadValueError, match="outside the years"):
        parse_date(str(last + 1))
