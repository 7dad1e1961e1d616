"""The row that an id stands for, however loosely it was typed."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.values.numbers import BadValueError, is_nothing, plain
from cpmopt.support.wording import nearest, quoted

# Suggestions compare a word with every id, which a huge file cannot afford for every fault.
MOST_COMPARISONS = 2_000_000
_LONGEST_RUN = 40  # characters of ids without a sign between them
_ALIAS = re.compile(r"(.+?) ?\((.+)\)|(\w{1,4}) ?[-.:)] (.+)")

# Rows by a loose form of some text of theirs. None where two rows fit.
LooseIndex = dict[str, int | None]


class IdIndex:
    """A table's rows by id. `rows` holds the exact ids, and `find` also takes near ones."""

    def __init__(
        self,
        ids: Sequence[str],
        names: Sequence[str],
        diagnostics: Diagnostics,
        *,
        suggests: bool,
        wbs_codes: Collection[str],
    ) -> None:
        self.ids = ids
        self.rows = dict(zip(ids, range(len(ids)), strict=True))
        self.rows.pop("", None)
        self._names = names
        self._wbs_codes = wbs_codes
        self._diagnostics = diagnostics
        self._told: set[str] = set()
        self._comparisons_left = MOST_COMPARISONS if suggests else 0

    def find(self, text: str) -> int | None:
        """The row with this id in any case, else this name, else this part of an id."""
        if text in self.rows:
            return self.rows[text]

        key = _loose(text)
        if key in self._by_id:
            row = self._by_id[key]
        elif is_nothing(text):
            return None
        elif key in self._by_name:
            return self._by_name[key]
        else:
            row = self._by_part.get(key)

        if row is not None:
            example = f"{quoted(text)} to {quoted(self.ids[row])}"
            self._tell("alike", f"Ids were matched loosely, such as {example}.")
        return row

    def run_together(self, text: str) -> list[int]:
        """The rows of a text such as ABC, if there is just one way to part it into ids.

        Only ids that begin with a letter count: 12 is more likely a slip than 1 and 2.
        """
        if len(text) > _LONGEST_RUN:
            return []

        # Some of the ways to part each beginning of the text. Two are enough to show doubt.
        ways: list[list[list[int]]] = [[[]], *([] for _ in text)]
        for end in range(1, len(text) + 1):
            for begin in range(end):
                row = self.rows.get(text[begin:end])
                if row is not None and text[begin].isalpha():
                    longer = ([*way, row] for way in ways[begin] if row not in way)
                    ways[end] += islice(longer, 2)
        if len(ways[-1]) != 1:
            return []

        self._tell("together", f"Ids that run together, as in {quoted(text)}, were read apart.")
        return ways[-1][0]

    def unknown(self, name: str) -> BadValueError:
        """The error for an id that no row has."""
        self._comparisons_left -= len(self.ids)
        if name in self._wbs_codes:
            return BadValueError("is a WBS code and no id. Give --column id=WBS, or write the id.")
        hint = nearest(name, self.ids) if self._comparisons_left > 0 else ""
        advice = hint or " Correct it, or add the activity."
        return BadValueError(f"is not the id of any activity.{advice}")

    def _tell(self, kind: str, notice: str) -> None:
        """Give a notice, unless one example of its kind was given already."""
        if kind not in self._told:
            self._told.add(kind)
            self._diagnostics.notice(notice)

    @cached_property
    def _by_id(self) -> LooseIndex:
        return _loose_index(enumerate(self.ids))

    @cached_property
    def _by_name(self) -> LooseIndex:
        return _loose_index(enumerate(self._names))

    @cached_property
    def _by_part(self) -> LooseIndex:
        return _loose_index(_parts(self.ids))


def _parts(ids: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Each part of an id such as "A. Dig" or "Dig (A)", after its row."""
    for row, text in enumerate(ids):
        if " " in text and (found := _ALIAS.fullmatch(text[:200])):
            yield from ((row, part) for part in found.groups())


def _loose_index(texts: Iterable[tuple[int, str]]) -> LooseIndex:
    index: LooseIndex = {}
    for row, text in texts:
        if text:
            key = _loose(text)
            index[key] = None if key in index else row
    return index


def _loose(text: str) -> str:
    """Text without its case, and 2 for the 2.0 that a numeric column makes of an id."""
    return re.sub(r"^(\d+)\.0$", r"\1", plain(text).casefold())
