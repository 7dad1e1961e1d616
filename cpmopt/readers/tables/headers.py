"""What a header may mean, whatever its case, order of words, unit or language."""

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from cpmopt.readers.values.numbers import CURRENCIES, plain
from cpmopt.readers.values.spans import UNITS
from cpmopt.readers.values.words import fold, header_phrases, unit_words, words

_IDLE = frozenset(f"in of the per s a {CURRENCIES} dollars euros working".split())
_SCALES = {"000": 1e3, "000s": 1e3, "k": 1e3, "thousand": 1e3, "thousands": 1e3}
_SCALES |= {"million": 1e6, "millions": 1e6, "mn": 1e6}
_TIME_UNITS = ("minute", "hour", "day", "week", "month")
_YEARS = frozenset("year years yr yrs quarter quarters fortnight fortnights".split())

# No real header comes near these. They bound the work on a file that is no table.
LONGEST_HEADER = 200  # characters
WIDEST_HEADER = 500  # cells

LONGEST_INITIALS = 2  # so few letters may as well be an id as a header
LONGEST_PARTICLE = 3  # so short a word within a header has a meaning in too many languages
STEM = 5  # the letters that a word shares with its other forms
NEAR_MISS = 0.87  # difflib's ratio: it allows one wrong letter in eight
BEFORE_IDEOGRAPHS = "\u3000"  # beyond it, a character or two make a whole word

# The ranks of claims, best first. A `likely` phrase has a rank between SURE and LOCAL.
SURE = 0
LOCAL = 50  # a phrase of languages.toml
BRACKETED = 100  # added where the header matches only without its brackets


class Heading(NamedTuple):
    """A header taken apart."""

    words: tuple[str, ...]
    unit: str | None = None  # "eday" and the like for elapsed time
    scale: float = 1

    @property
    def has_unknown_unit(self) -> bool:
        return any(word in _YEARS or unit_words().get(word) == "year" for word in self.words)


class Claim(NamedTuple):
    """A header's possible meaning. It yields to any claim of a lower rank."""

    field: str
    rank: int

    @property
    def is_local(self) -> bool:
        """Whether it needs the support of the column's values."""
        return self.rank % BRACKETED >= LOCAL

    @property
    def ignores_brackets(self) -> bool:
        """Whether a phrase of the vocabulary's own matched only without the header's brackets."""
        return BRACKETED <= self.rank < BRACKETED + LOCAL


def fold_header(header: str) -> str:
    """A header as it is compared with another, or with what --column gives."""
    return plain(header[:LONGEST_HEADER]).casefold()


def header_words(header: str) -> list[str]:
    """The folded words of a header, which may be run together as in durationInDays."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID)|(?<=[A-Za-z])(?=\d)", " ", header[:LONGEST_HEADER])
    text = re.sub(r"[$€£] ?m\b", " million", text, flags=re.IGNORECASE).replace("#", " no ")
    return re.findall(r"[^\W_]+", fold(text))


@lru_cache(maxsize=4096)
def heading(header: str) -> Heading:
    """Take a header apart into its telling words, its unit of time and its scale."""
    found = header_words(header)
    alone = len(found) == 1
    kept: list[str] = []
    unit = None
    scale = 1.0
    for word in found:
        if not alone and word in _SCALES:
            scale = _SCALES[word]
        elif named := _unit(word, alone=alone, first=word == found[0]):
            unit = named
            if kept[-1:] in (["calendar"], ["elapsed"]):
                kept.pop()
                unit = f"e{named}"
            kept.append(named.removeprefix("e"))
        elif alone or word not in _IDLE:
            kept.append(word)

    if unit:
        return _with_kind_of_time(kept, unit, scale)
    return Heading(tuple(kept), None, scale)


def _with_kind_of_time(phrase: Sequence[str], unit: str, scale: float) -> Heading:
    """A heading whose words for elapsed or working time have gone into its unit."""
    if words("elapsed").intersection(phrase):
        unit = "e" + unit.removeprefix("e")
    kept = _without(words("elapsed") | words("working"), phrase)
    return Heading(tuple(kept), unit, scale)


def _unit(word: str, *, alone: bool, first: bool) -> str | None:
    """The unit of time that a word of a header names."""
    if word in UNITS:
        # The D of "D cost" is more likely "direct" than "day".
        is_initial = first and (len(word) == 1 or (alone and len(word) <= LONGEST_INITIALS))
        return None if word == "min" or is_initial else UNITS[word]

    # Ore, jam and gun are units abroad, but not in "Ore cost".
    if word.isascii() and (len(word) < 2 or (first and not alone)):
        return None
    unit = unit_words().get(word)
    return None if unit == "year" else unit


def _keys(phrase: Sequence[str]) -> tuple[str, str]:
    """The two keys of a phrase: words match in any order, or run together in the same order."""
    return " ".join(sorted(word.removesuffix("s") for word in phrase)), "".join(phrase)


def _phrase_keys(phrase: str) -> set[str]:
    """The keys of a vocabulary's phrase, with each unit of time in place of its U."""
    if "U" not in phrase:
        return set(_keys(phrase.split()))
    units = [*_TIME_UNITS, *(f"{unit}s" for unit in _TIME_UNITS)]
    return {key for unit in units for key in _keys(phrase.replace("U", unit).split())}


def _without(idle: Container[str], phrase: Sequence[str]) -> list[str]:
    return [word for word in phrase if word not in idle]


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The columns of one kind of table.

    Phrases are separated by commas, and U stands for any unit of time. A field's own name is
    always a sure phrase. `likely` phrases are taken only where nothing better claims the field.
    """

    kind: str
    sure: Mapping[str, str]
    needs: Sequence[Sequence[str]]  # one field of each group
    likely: Sequence[tuple[str, str]] = ()
    exact: Sequence[str] = ()  # fields whose names differ by no more than a plural
    forgiving: bool = True  # whether a header may miss its field by a letter or two
    mappable: bool = True  # whether --column applies to it
    local: Sequence[str] | None = None  # to use languages.toml: the fields that only it heads

    @property
    def names(self) -> list[str]:
        """The fields that --column can give."""
        return [*self.sure, *(self.local or ())]

    @cached_property
    def _claims(self) -> dict[str, list[Claim]]:
        entries = [(field, f"{field},{phrases}", SURE) for field, phrases in self.sure.items()]
        entries += [(field, text, rank) for rank, (field, text) in enumerate(self.likely, 1)]
        claims: dict[str, list[Claim]] = {}
        for field, phrases, rank in entries:
            for phrase in filter(None, phrases.replace("_", " ").split(",")):
                for key in _phrase_keys(phrase):
                    claims.setdefault(key, []).append(Claim(field, rank))
        return claims

    @cached_property
    def _local_claims(self) -> dict[str, list[Claim]]:
        if self.local is None:
            return {}

        claims: dict[str, list[Claim]] = {}
        for field, phrase in header_phrases():
            meanings = [Claim(field, LOCAL)]
            if field == "label":
                meanings = [Claim("id", LOCAL + 1), Claim("name", LOCAL + 2)]
            elif field == "name":
                meanings = [Claim("name", LOCAL + 1)]
            for key in _keys(_without(words("idle"), heading(phrase).words)):
                claims[key] = sorted({*claims.get(key, ()), *meanings})
        return claims

    def claims(self, header: str) -> list[Claim]:
        """What a header may mean: in our own phrases, in another language, or without brackets."""
        if header.lower() in self.exact:
            return [Claim(header.lower(), SURE)]

        phrase = heading(header).words
        found = _look_up(self._claims, phrase)
        if not found and phrase:
            found = _look_up(self._local_claims, _without(words("idle"), phrase) or phrase)
        if found:
            return found

        whole = header[:LONGEST_HEADER]
        unbracketed = re.sub(r"[(\[].*[)\]]", "", whole)
        if unbracketed == whole or header.startswith("(*)"):  # P6 marks computed columns so
            return []
        return [Claim(field, rank + BRACKETED) for field, rank in self.claims(unbracketed)]

    def fields(self, row: Sequence[str]) -> set[str]:
        """Every field that some cell of a row may head."""
        cells = filter(None, row[:WIDEST_HEADER])
        return {claim.field for cell in cells for claim in self.claims(cell)}

    def known(self, row: Sequence[str]) -> int:
        """How many cells of a row head a field."""
        return sum(bool(self.fields([cell]) - {"other"}) for cell in row[:WIDEST_HEADER] if cell)

    def missing(self, fields: set[str]) -> list[str]:
        """The first field of each needed group that these fields leave out."""
        return [group[0] for group in self.needs if fields.isdisjoint(group)]

    def misspelt(self, header: str) -> str | None:
        """The field that a header misses by a letter or two."""
        from difflib import get_close_matches

        phrase = _without(_TIME_UNITS, heading(header).words)
        names = {field.replace("_", ""): field for field in self.sure if not field[-1].isdigit()}
        close = get_close_matches("".join(phrase), names, n=1, cutoff=NEAR_MISS)
        return names[close[0]] if close and self.forgiving else None

    def hints(self, header: str) -> set[str]:
        """The fields that some word of a header suggests, as in "Predecessor act"."""
        found = set()
        for word in heading(header).words:
            if word not in _TIME_UNITS and (len(word) > LONGEST_PARTICLE or not word.isascii()):
                found |= self.fields([word])
                found |= {field for stem, field in self._stems if stem in word}
        return found

    @cached_property
    def _stems(self) -> list[tuple[str, str]]:
        """How the words for links and durations begin, which a misspelling seldom changes."""
        stems = []
        for field, phrase in header_phrases():
            word = fold(phrase)
            is_ideographic = word[0] > BEFORE_IDEOGRAPHS
            is_telling = " " not in word and (is_ideographic or len(word) >= STEM)
            if is_telling and field in ("predecessors", "successors", "duration"):
                stems.append((word[:STEM], field))
        return stems


def _look_up(claims: Mapping[str, list[Claim]], phrase: Sequence[str]) -> list[Claim]:
    """The claims of a phrase as it stands, or else without its units of time."""
    for key in (*_keys(phrase), *_keys(_without(_TIME_UNITS, phrase))):
        if key and key in claims:
            return claims[key]
    return []
