"""Which columns may hold the durations: one column, three estimates, or starts and finishes."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import median

from cpmopt.readers.tables.activities.saved_dates import duration_fit
from cpmopt.readers.tables.headers import header_words
from cpmopt.readers.tables.inference.evidence import Evidence
from cpmopt.readers.tables.profile import MOSTLY, NEARLY_ALL, length_of
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import ACTIVITIES, ESTIMATES, LINKING
from cpmopt.readers.values.cells import to_cell
from cpmopt.readers.values.spans import split_estimates

# Points, on the scale of those in logic.py.
NAMED = 8
SUPPORTED = 3  # for each of: a word of the header, units of time, and dates that agree
DOUBTFUL = -2  # for each of: blank cells, and numbers that look like money
LONGEST_USUAL = 1000  # a column whose median is above it more likely holds money

# The usual short headers of three estimates, optimistic first.
_TRIOS = [
    phrase.split()
    for phrase in (
        "a m b, a m p, a m c, a b c, o m p, o r p, o ml p, to tm tp, ta tm tb, do dm dp, "
        "min mode max, min likely max, min avg max, min mean max, min most max, min ml max, "
        "minimum likely maximum, minimum mode maximum, low likely high, low mode high, "
        "best likely worst, opt most pes, opt normal pes, opt m pes, opt prob pes, opt likely pes"
    ).split(", ")
]
_OF_TIME = frozenset("case est estimate estimates estimated in of d".split())


@dataclass(frozen=True)
class Timing:
    """One way to read the durations."""

    columns: dict[str, Column]
    score: float

    @property
    def values(self) -> Hashable:
        """What two ways have in common if they give the same durations."""
        duration = self.columns.get("duration")
        if duration is None:
            return tuple((name, column.position) for name, column in self.columns.items())
        hours = {"hour": 1, "day": 8, "week": 40}.get(duration.unit or "day")
        lengths = map(length_of, duration.cells[:100])
        return tuple(each and (round(each * hours, 3) if hours else (each,)) for each in lengths)


def timings(evidence: Evidence, dates: dict[str, Column]) -> list[Timing]:
    """Every plausible way. `dates` has the saved starts and finishes, where there are both."""
    named = evidence.named
    estimates = _named_estimates(evidence)
    stated = (
        [named["duration"], *evidence.naming.rivals.get("duration", ())]
        if "duration" in named
        else []
    )
    if evidence.chosen.get("duration"):
        return [Timing({"duration": stated[0], **estimates}, NAMED)]
    # A header such as "Time" may stand over one of three estimates.
    stated = [column for column in stated if all(column is not e for e in estimates.values())]
    if fitting := [column for column in stated if evidence.profile(column).times >= 0.5]:
        return [Timing({"duration": column, **estimates}, NAMED) for column in fitting]

    blank = {"duration": stated[0]} if stated and not evidence.profile(stated[0]).filled else {}
    if estimates or named.keys() & {"work", "duration_1"} - evidence.naming.local:
        faulty = {"duration": stated[0]} if stated and not estimates else blank
        return [Timing({**faulty, **estimates}, NAMED)]

    if not stated and (from_days := _from_day_numbers(evidence)):
        return [from_days]
    found = [] if "duration" in evidence.chosen else list(_by_values(evidence, dates))
    if stated:  # its faults are reported, unless another column is plainly the one
        found = [each for each in found if each.score >= SUPPORTED]
    if dates and all(each.score < SUPPORTED for each in found) and (blank or not stated):
        found.append(Timing({**blank, **dates}, SUPPORTED))
    if not found and (stated or "work" in named):
        return [Timing({"duration": stated[0]} if stated else {}, 0)]
    return found


def _named_estimates(evidence: Evidence) -> dict[str, Column]:
    """Three estimates under their names or their letters; or the most likely one alone."""
    named = {name: evidence.named[name] for name in ESTIMATES if name in evidence.named}
    if len(named) == len(ESTIMATES) or evidence.chosen.keys() & {*ESTIMATES, "duration"}:
        return named
    durations = [evidence.named.get("duration"), *evidence.naming.rivals.get("duration", ())]
    columns = [
        column
        for column in evidence.block.columns[: len(evidence.block.header.names)]
        if evidence.profile(column).times >= NEARLY_ALL
    ]
    # Bare letters are estimates only where nothing else gives the durations.
    others = [c for c in durations if c and evidence.profile(c).filled and not _estimate_word(c)]
    columns = [] if others else columns
    for trio in _TRIOS:
        options = [[c for c in columns if _is_headed(c, word)] for word in trio]
        if all(options):
            found = [each[0] for each in options]
            if len({column.position for column in found}) == 3 and _never_fall(found):
                return dict(zip(ESTIMATES, found, strict=True))
    if len(named) == 2 and "most_likely" not in named:
        best, worst = named["optimistic"], named["pessimistic"]
        between = [c for c in evidence.unnamed() if best.position < c.position < worst.position]
        if len(between) == 1 and _never_fall([best, between[0], worst]):
            return {**named, "most_likely": between[0]}
    return named if "most_likely" in named else {}


def _is_headed(column: Column, word: str) -> bool:
    own = _estimate_word(column)
    return own == word or (len(word) > 2 and own.startswith(word))


def _estimate_word(column: Column) -> str:
    """The word that makes a header one of three estimates, if its others only speak of time."""
    words = [
        word
        for word in header_words(column.header)
        if word not in _OF_TIME and (len(word) < 3 or ACTIVITIES.fields([word]) != {"duration"})
    ]
    if len(words) > 1 and (
        found := [w for w in words if not ACTIVITIES.fields([w]) & {*ESTIMATES}]
    ):
        words = found  # "Optimistic (a)"
    is_one = len(words) == 1 and any(
        words[0].startswith(each)
        for trio in _TRIOS
        for each in trio
        if len(each) > 2 or each == words[0]
    )
    return words[0] if is_one else ""


def _never_fall(columns: Sequence[Column]) -> bool:
    """Whether the values rise from left to right, as three estimates do."""
    rows = zip(*(map(length_of, column.cells[:100]) for column in columns), strict=True)
    full = [[each or 0 for each in row] for row in rows if None not in row]
    rising = [row for row in full if row == sorted(row)]
    return len(rising) >= NEARLY_ALL * len(full) and any(row[0] < row[-1] for row in rising)


def _from_day_numbers(evidence: Evidence) -> Timing | None:
    """Durations from a start and a finish that are day numbers."""
    finishes = (each for each in evidence.unnamed() if "finish" in ACTIVITIES.fields([each.header]))
    start, finish = (
        evidence.named.get("start"),
        evidence.named.get("finish") or next(finishes, None),
    )
    has_durations = any(_could_be_times(evidence, each) for each in evidence.open_to("duration"))
    if not start or not finish or has_durations or evidence.profile(start).dates:
        return None
    pairs = [(length_of(a), length_of(b)) for a, b in zip(start.cells, finish.cells, strict=True)]
    spans = [(first, last) for first, last in pairs if first is not None and last is not None]
    if len(spans) < len(pairs) or not spans or any(last < first for first, last in spans):
        return None
    # Days that count from 1 include the last one, unless work starts on it.
    origin = min(first for first, _ in spans)
    includes_last = origin == 1 and {f for f, _ in spans}.isdisjoint(b for a, b in spans if a < b)
    unit = start.unit or finish.unit or "day"
    lengths = [to_cell(last - first + includes_last) for first, last in spans]
    # With links, a start holds only where it does not follow straight on from some finish.
    handovers = (
        {last + includes_last for _, last in spans} if evidence.named.keys() & LINKING else ()
    )
    offsets = ["" if first in handovers else f"{first - origin:g} {unit}s" for first, _ in spans]
    columns = {
        "duration": replace(finish, header=f"finish - start ({unit}s)", cells=lengths),
        "start_after": replace(start, cells=offsets),
    }
    return Timing(columns, SUPPORTED)


def _by_values(evidence: Evidence, dates: dict[str, Column]) -> Iterator[Timing]:
    columns = [c for c in evidence.open_to("duration", *ESTIMATES) if _could_be_times(evidence, c)]
    for column in columns:
        profile = evidence.profile(column)
        lengths = [each for each in map(length_of, profile.filled) if each is not None]
        support = (
            evidence.suggests(column, "duration"),
            column.unit
            or profile.times_with_units >= MOSTLY
            or profile.share(split_estimates) > 0.5,
            dates and duration_fit(column, dates["start"], dates["finish"]) >= MOSTLY,
        )
        is_round = len(lengths) > 2 and all(each and not each % 100 for each in lengths)
        doubts = (profile.fullness < 1, is_round or (lengths and median(lengths) > LONGEST_USUAL))
        score = SUPPORTED * sum(map(bool, support)) + DOUBTFUL * sum(map(bool, doubts))
        yield Timing({"duration": column}, score - profile.counts_rows)

    for trio in combinations(columns[:8], 3):
        ordered = sorted(trio, key=lambda c: sum(length_of(cell) or 0 for cell in c.cells[:100]))
        if _never_fall(ordered):
            yield Timing(dict(zip(ESTIMATES, ordered, strict=True)), 0)


def _could_be_times(evidence: Evidence, column: Column) -> bool:
    profile = evidence.profile(column)
    if profile.times < MOSTLY or profile.fullness < 0.5:
        return False
    if evidence.speaks_against(column, "duration", *ESTIMATES):
        return False
    numbers_rows = profile.counts_rows and len(profile.filled) > 4
    return evidence.suggests(column, "duration") or not numbers_rows
