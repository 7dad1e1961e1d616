"""The dates, names, calendars, link types and lags in the columns that a reading leaves over."""

from collections.abc import Iterator
from dataclasses import replace

from cpmopt.readers.tables.date_fit import dates_agree
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.tables.inference.readings import TableReading
from cpmopt.readers.tables.profile import HALF, NEARLY_ALL, Profile, length_of
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import LISTS
from cpmopt.readers.values.links import is_no_link, parse_type
from cpmopt.readers.values.weeks import parse_week

_ANY_HOURS = ((0, 1),)  # for parsing a week, of which only the days matter


def completed(reading: TableReading, dates: dict[str, Column]) -> Iterator[TableReading]:
    """The reading with the fields that its other columns plainly hold; then with a doubtful lag.

    `dates` are a start and a finish that no header names.
    """
    lesser = dict(dates) if _takes_dates(reading, dates) else {}
    doubtful_lags = []
    for name, column in _spare_fields(replace(reading, lesser=dict(lesser))):
        if _is_plain(reading, name, column):
            lesser.setdefault(name, column)
        elif name == "lag" and _may_be_lag(reading, column):
            doubtful_lags.append(column)

    yield replace(reading, lesser=lesser)
    if len(doubtful_lags) == 1:  # several are workings, such as early starts
        yield replace(reading, lesser={**lesser, "lag": doubtful_lags[0]})


def _takes_dates(reading: TableReading, dates: dict[str, Column]) -> bool:
    """Whether unnamed dates are used. Beside known headers, they must go with the durations."""
    duration = reading.timing.columns.get("duration")
    if dates and duration and reading.evidence.is_understood:
        return dates_agree(duration, dates["start"], dates["finish"])
    return True


def _spare_fields(reading: TableReading) -> Iterator[tuple[str, Column]]:
    """Each column that is left over, after the open field that its values look like."""
    evidence = reading.evidence
    used = (*reading.decided.values(), *reading.lesser.values(), *reading.logic.absorbed)
    taken = {column.position for column in used}
    links = next(filter(None, map(reading.logic.columns.get, LISTS)), None)

    for column in evidence.open_to("name", "link_type", "lag", "calendar", *LISTS):
        if column.position in taken:
            continue
        name = _field_by_values(evidence.profile(column), links)
        if name and name not in evidence.named and name not in evidence.chosen:
            yield name, column


def _is_plain(reading: TableReading, name: str, column: Column) -> bool:
    """Whether a column is taken for the field that it looks like, without a question."""
    if name == "lag":
        return "lag" in heading(column.header).words
    return name == "link_type" or not reading.evidence.is_understood


def _may_be_lag(reading: TableReading, column: Column) -> bool:
    """Whether numbers beside the links are worth a question, as they are under unknown headers."""
    evidence = reading.evidence
    is_open = not evidence.is_understood and not evidence.speaks_against(column, "lag")
    return is_open and "duration" in reading.inferred


def _field_by_values(profile: Profile, links: Column | None) -> str | None:
    if links and profile.parses(parse_type) == 1:
        return "link_type"
    if _are_weeks(profile):
        return "calendar"
    if links and profile.fits("lag"):
        return "lag" if _stands_beside(profile, links) else None
    return "name" if _are_names(profile) else None


def _are_weeks(profile: Profile) -> bool:
    has_ranges = any("-" in cell for cell in profile.filled)
    return has_ranges and profile.parses(lambda cell: parse_week(cell, _ANY_HOURS)) == 1


def _stands_beside(profile: Profile, links: Column) -> bool:
    """Whether a column has amounts, and only on rows with a link, as lags would."""
    pairs = zip(links.cells, profile.sample, strict=False)
    beside = [link for link, cell in pairs if length_of(cell.lstrip("+-"))]
    return bool(beside) and not any(map(is_no_link, beside))


def _are_names(profile: Profile) -> bool:
    is_text = profile.share(lambda cell: sum(map(str.isalpha, cell)) > 1) >= NEARLY_ALL
    is_full = profile.fullness >= NEARLY_ALL and profile.distinctness >= NEARLY_ALL
    return is_text and is_full and profile.dates + profile.times < HALF
