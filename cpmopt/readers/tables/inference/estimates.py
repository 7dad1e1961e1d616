"""Which columns hold three estimates of a duration."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from cpmopt.readers.tables.headers import LONGEST_INITIALS, header_words
from cpmopt.readers.tables.inference.evidence import Evidence
from cpmopt.readers.tables.profile import NEARLY_ALL, SHORT_SAMPLE, length_of
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import ACTIVITIES, ESTIMATES

MOST_CANDIDATES = 8  # columns of which every three are tried, which makes 56 trios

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


def named_estimates(evidence: Evidence) -> dict[str, Column]:
    """Three estimates under their names or their letters; or the most likely one alone."""
    named = evidence.named_among(*ESTIMATES)
    if len(named) == len(ESTIMATES) or evidence.chosen.keys() & {*ESTIMATES, "duration"}:
        return named
    if lettered := _under_short_headers(evidence):
        return lettered
    if "most_likely" in named:
        return named

    has_extremes = named.keys() == {"optimistic", "pessimistic"}
    if has_extremes and (likely := _between(evidence, named["optimistic"], named["pessimistic"])):
        return {**named, "most_likely": likely}
    return {}


def unnamed_estimates(columns: Sequence[Column]) -> Iterator[dict[str, Column]]:
    """Each three of some columns of times whose values rise from one to the next."""
    for trio in combinations(columns[:MOST_CANDIDATES], len(ESTIMATES)):
        ordered = sorted(trio, key=_total)
        if _never_fall(ordered):
            yield dict(zip(ESTIMATES, ordered, strict=True))


def _total(column: Column) -> float:
    return sum(length_of(cell) or 0 for cell in column.cells[:SHORT_SAMPLE])


def _under_short_headers(evidence: Evidence) -> dict[str, Column]:
    """Estimates under headers such as a, m and b, where nothing else gives the durations."""
    for column in evidence.claimants("duration"):
        if evidence.profile(column).filled and not _estimate_word(column):
            return {}

    headed = evidence.block.headed_columns
    columns = [column for column in headed if evidence.profile(column).times >= NEARLY_ALL]
    for trio in _TRIOS:
        found = _headed_by(trio, columns)
        are_three = len({column.position for column in found}) == len(ESTIMATES)
        if are_three and _never_fall(found):
            return dict(zip(ESTIMATES, found, strict=True))
    return {}


def _headed_by(trio: Sequence[str], columns: Sequence[Column]) -> list[Column]:
    """The first column under each of the short headers that has one."""
    found = []
    for short in trio:
        matching = [column for column in columns if _is_form_of(_estimate_word(column), short)]
        found += matching[:1]
    return found


def _between(evidence: Evidence, best: Column, worst: Column) -> Column | None:
    """The one column that lies between two estimates, in its place and in its values."""
    between = [
        column for column in evidence.unnamed() if best.position < column.position < worst.position
    ]
    if len(between) == 1 and _never_fall([best, between[0], worst]):
        return between[0]
    return None


def _is_form_of(word: str, short: str) -> bool:
    """Whether a word is a short header, or goes on from one that is more than initials."""
    return word == short or (len(short) > LONGEST_INITIALS and word.startswith(short))


def _estimate_word(column: Column) -> str:
    """The word that makes a header one of three estimates, if its others only speak of time."""
    words = [word for word in header_words(column.header) if not _speaks_of_time(word)]
    if len(words) > 1:  # as in "Optimistic (a)"
        words = [word for word in words if ACTIVITIES.fields([word]).isdisjoint(ESTIMATES)]
    if len(words) != 1:
        return ""

    is_known = any(_is_form_of(words[0], short) for trio in _TRIOS for short in trio)
    return words[0] if is_known else ""


def _speaks_of_time(word: str) -> bool:
    if word in _OF_TIME:
        return True
    return len(word) > LONGEST_INITIALS and ACTIVITIES.fields([word]) == {"duration"}


def _never_fall(columns: Sequence[Column]) -> bool:
    """Whether the values rise from left to right, as three estimates do."""
    lengths = (map(length_of, column.cells[:SHORT_SAMPLE]) for column in columns)
    rows = zip(*lengths, strict=True)
    full = [[each or 0 for each in row] for row in rows if None not in row]
    rising = [row for row in full if row == sorted(row)]
    return len(rising) >= NEARLY_ALL * len(full) and any(row[0] < row[-1] for row in rising)
