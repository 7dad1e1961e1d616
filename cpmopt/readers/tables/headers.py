"""Which column is which: matching headers to fields, whatever their case, order or unit."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from cpmopt.readers.values.numbers import CURRENCIES
from cpmopt.readers.values.spans import UNITS

_IDLE = frozenset(f"in of the per s a {CURRENCIES} dollars euros working".split())
_SCALES = {"000": 1e3, "000s": 1e3, "k": 1e3, "thousand": 1e3, "thousands": 1e3}
_SCALES |= {"million": 1e6, "millions": 1e6, "mn": 1e6}
_TIME_UNITS = ("minute", "hour", "day", "week", "month")


class Heading(NamedTuple):
    """A header taken apart."""

    words: tuple[str, ...]
    unit: str | None = None  # "eday" and the like for elapsed time
    scale: float = 1


class Claim(NamedTuple):
    """A header's possible meaning. Rank 0 is sure; others yield to any lower rank."""

    field: str
    rank: int


@lru_cache(maxsize=4096)
def heading(header: str) -> Heading:
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID)|(?<=[A-Za-z])(?=\d)", " ", header[:200])
    text = re.sub(r"[$€£] ?m\b", " million", text, flags=re.IGNORECASE).replace("#", " no ")
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    found = re.findall(r"[^\W_]+", text.casefold())
    words: list[str] = []
    unit, scale = None, 1.0
    for word in found:
        if len(found) > 1 and word in _SCALES:
            scale = _SCALES[word]
        elif word in UNITS and word != "min" and (len(found) > 1 or len(word) > 2):
            elapsed = words[-1:] in (["calendar"], ["elapsed"])
            unit = "e" * elapsed + UNITS[word]
            words[len(words) - elapsed :] = [UNITS[word]]
        elif word not in _IDLE or len(found) == 1:
            words.append(word)
    return Heading(tuple(words), unit, scale)


def _keys(words: Sequence[str]) -> tuple[str, str]:
    """Words match in any order, or run together in the same order."""
    return " ".join(sorted(word.removesuffix("s") for word in words)), "".join(words)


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

    @cached_property
    def _claims(self) -> dict[str, list[Claim]]:
        entries = [(field, f"{field},{phrases}", 0) for field, phrases in self.sure.items()]
        entries += [(field, text, rank) for rank, (field, text) in enumerate(self.likely, 1)]
        claims: dict[str, list[Claim]] = {}
        for field, phrases, rank in entries:
            for phrase in filter(None, phrases.replace("_", " ").split(",")):
                for unit in _TIME_UNITS if "U" in phrase else ("",):
                    words = phrase.replace("U", unit).split()
                    plural = phrase.replace("U", unit + "s").split()
                    for key in {*_keys(words), *_keys(plural)}:
                        claims.setdefault(key, []).append(Claim(field, rank))
        return claims

    def claims(self, header: str) -> list[Claim]:
        if header.lower() in self.exact:
            return [Claim(header.lower(), 0)]
        words = heading(header).words
        bare = [word for word in words if word not in _TIME_UNITS]
        for key in (*_keys(words), *_keys(bare)):
            if key in self._claims:
                return self._claims[key]
        unbracketed = re.sub(r"[(\[].*[)\]]", "", header[:200])
        if unbracketed != header[:200] and not header.startswith("(*)"):
            return [Claim(field, rank + 100) for field, rank in self.claims(unbracketed)]
        return []

    def fields(self, row: Sequence[str]) -> set[str]:
        return {claim.field for cell in row[:500] if cell for claim in self.claims(cell)}

    def known(self, row: Sequence[str]) -> int:
        return sum(bool(self.claims(cell)) for cell in row[:500] if cell)

    def missing(self, fields: set[str]) -> list[str]:
        return [group[0] for group in self.needs if fields.isdisjoint(group)]

    def misspelt(self, header: str) -> str | None:
        """The field that a header misses by a letter or two."""
        from difflib import get_close_matches

        words = [word for word in heading(header).words if word not in _TIME_UNITS]
        names = {field.replace("_", ""): field for field in self.sure if not field[-1].isdigit()}
        close = get_close_matches("".join(words), names, n=1, cutoff=0.87)
        return names[close[0]] if close and self.forgiving else None
