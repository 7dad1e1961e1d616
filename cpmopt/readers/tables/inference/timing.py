"""Which columns may hold the durations: one column, three estimates, or starts and finishes."""

from collections.abc import Iterator
from statistics import median

from cpmopt.readers.tables.date_fit import dates_agree
from cpmopt.readers.tables.inference import points
from cpmopt.readers.tables.inference.candidates import Timing
from cpmopt.readers.tables.inference.day_numbers import from_day_numbers
from cpmopt.readers.tables.inference.estimates import named_estimates, unnamed_estimates
from cpmopt.readers.tables.inference.evidence import Evidence
from cpmopt.readers.tables.profile import HALF, MOSTLY, Profile, length_of
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import ESTIMATES
from cpmopt.readers.values.spans import split_estimates

LONGEST_USUAL = 1000  # a column whose median is above it more likely holds money
ROUND_SUM = 100  # and so does one of nothing but multiples of this
FEWEST_ROUND_SUMS = 3  # since one or two durations may be round by chance
LONGEST_CHANCE_COUNT = 4  # durations may happen to go 1, 2, 3, 4, but hardly further


def timings(evidence: Evidence, dates: dict[str, Column]) -> list[Timing]:
    """Every plausible way. `dates` has the saved starts and finishes, where there are both."""
    estimates = named_estimates(evidence)
    stated = evidence.claimants("duration")
    if evidence.chosen.get("duration"):
        return [Timing({"duration": stated[0], **estimates}, points.NAMED)]

    # A header such as "Time" may stand over one of three estimates.
    stated = [each for each in stated if all(each is not other for other in estimates.values())]
    if fitting := [column for column in stated if evidence.profile(column).times >= HALF]:
        return [Timing({"duration": column, **estimates}, points.NAMED) for column in fitting]

    if stated:
        return _beside_unfit_durations(evidence, stated[0], estimates, dates)
    return _without_stated_durations(evidence, estimates, dates)


def _beside_unfit_durations(
    evidence: Evidence, stated: Column, estimates: dict[str, Column], dates: dict[str, Column]
) -> list[Timing]:
    """The ways where the column that is headed as the durations is blank, or holds no times."""
    own = {"duration": stated}
    is_blank = not evidence.profile(stated).filled
    if estimates:
        return [Timing(own | estimates if is_blank else estimates, points.NAMED)]
    if _has_work_or_options(evidence):
        return [Timing(own, points.NAMED)]

    # Its faults are reported, unless other columns plainly give the durations.
    if supported := list(filter(_is_supported, _by_values(evidence, dates))):
        return supported
    if dates and is_blank:
        return [Timing(own | dates, points.SUPPORTED)]
    return [Timing(own, 0)]


def _without_stated_durations(
    evidence: Evidence, estimates: dict[str, Column], dates: dict[str, Column]
) -> list[Timing]:
    """The ways where no column is headed as the durations."""
    if estimates or _has_work_or_options(evidence):
        return [Timing(estimates, points.NAMED)]

    has_times = any(_could_be_times(evidence, each) for each in evidence.open_to("duration"))
    if not has_times and (columns := from_day_numbers(evidence)):
        return [Timing(columns, points.SUPPORTED)]

    found = list(_by_values(evidence, dates))
    if dates and not any(map(_is_supported, found)):
        found.append(Timing(dict(dates), points.SUPPORTED))
    if not found and "work" in evidence.named:
        return [Timing({}, 0)]
    return found


def _has_work_or_options(evidence: Evidence) -> bool:
    """Whether a sure header names something else from which the durations follow."""
    return bool(evidence.named_among("work", "duration_1").keys() - evidence.naming.local)


def _is_supported(timing: Timing) -> bool:
    return timing.score >= points.SUPPORTED


def _by_values(evidence: Evidence, dates: dict[str, Column]) -> Iterator[Timing]:
    """The ways that unnamed columns of times give, unless --column has ruled those out."""
    if "duration" in evidence.chosen:
        return
    unnamed = evidence.open_to("duration", *ESTIMATES)
    columns = [column for column in unnamed if _could_be_times(evidence, column)]
    for column in columns:
        yield Timing({"duration": column}, _score(evidence, column, dates))
    for estimates in unnamed_estimates(columns):
        yield Timing(estimates, 0)


def _could_be_times(evidence: Evidence, column: Column) -> bool:
    profile = evidence.profile(column)
    if profile.times < MOSTLY or profile.is_sparse:
        return False
    if evidence.speaks_against(column, "duration", *ESTIMATES):
        return False
    numbers_rows = profile.counts_rows and len(profile.filled) > LONGEST_CHANCE_COUNT
    return evidence.suggests(column, "duration") or not numbers_rows


def _score(evidence: Evidence, column: Column, dates: dict[str, Column]) -> float:
    """The points of an unnamed column as the durations."""
    profile = evidence.profile(column)
    score = 0
    if evidence.suggests(column, "duration"):
        score += points.SUPPORTED
    if column.unit or profile.times_with_units >= MOSTLY or profile.share(split_estimates) > HALF:
        score += points.SUPPORTED
    if dates and dates_agree(column, dates["start"], dates["finish"]):
        score += points.SUPPORTED

    if profile.fullness < 1:
        score += points.DOUBTFUL
    if _looks_like_money(profile):
        score += points.DOUBTFUL
    if profile.counts_rows:
        score += points.COUNTS_ROWS
    return score


def _looks_like_money(profile: Profile) -> bool:
    amounts = [each for each in map(length_of, profile.filled) if each is not None]
    if not amounts:
        return False
    are_round = all(amount and amount % ROUND_SUM == 0 for amount in amounts)
    return (are_round and len(amounts) >= FEWEST_ROUND_SUMS) or median(amounts) > LONGEST_USUAL
