"""What is known of a block's columns before its ids, links and durations are chosen."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import permutations
from operator import eq

from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.tables.activities.saved_dates import comes_before
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.tables.inference.lists import joined, numbered_columns, with_lists_rejoined
from cpmopt.readers.tables.layout import LOOK_AHEAD, Block
from cpmopt.readers.tables.naming import name_columns
from cpmopt.readers.tables.profile import NEARLY_ALL, Profile
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import ACTIVITIES
from cpmopt.readers.values.links import Resolver
from cpmopt.support.wording import listed

LISTS = ("predecessors", "successors")
MOST_COLUMNS = 60  # that are weighed by their values

# These words may stand beside any other, as in "Predecessor activity id".
_NEUTRAL = frozenset(("id", "name", "most_likely"))
_QUALIFIERS = frozenset(
    "crash crashed crashing min max minimum maximum remaining actual late latest baseline".split()
)


class Evidence:
    """A block, the columns that its headers name, and the profiles of all its columns."""

    def __init__(self, block: Block, hints: Hints) -> None:
        self.block = block
        self.chosen: Mapping[str, str] = hints.columns
        self.naming = name_columns(block, ACTIVITIES, self.chosen)
        self.absorbed: list[Column] = []  # columns that have become part of another
        self.problems: list[str] = []
        self._profiles: dict[int, Profile] = {}
        self._mend_long_rows()
        self._join_numbered_lists()
        self._name_dates()

    @property
    def named(self) -> dict[str, Column]:
        return self.naming.columns

    @property
    def own_ids(self) -> Column | None:
        """The ids, if the headers are to be believed."""
        return next((self.named[f] for f in ("id", "wbs", "name") if f in self.named), None)

    @property
    def is_understood(self) -> bool:
        """Whether the headers are in known words, so that an unknown one likely heads a remark."""
        return self.own_ids is not None and "duration" in self.named

    def profile(self, column: Column) -> Profile:
        if id(column) not in self._profiles:
            self._profiles[id(column)] = Profile(column)
        return self._profiles[id(column)]

    def resolver(self, ids: Column) -> Resolver:
        names = self.named["name"].cells[: len(ids.cells)] if "name" in self.named else ()
        return Resolver(ids.cells, names, Diagnostics(), suggests=False)

    def has_header(self, column: Column) -> bool:
        return any(self.block.header.names[column.position : column.position + 1])

    @cached_property
    def _width(self) -> int:
        """How many columns the table has. Beyond its header and an empty column lie drawings."""
        names, columns = self.block.header.names, self.block.columns[:MOST_COLUMNS]
        last = max((at for at, name in enumerate(names) if name), default=len(columns))
        empty = (c.position for c in columns[last + 1 :] if not any(c.cells[:LOOK_AHEAD]))
        return len(columns) if self.block.grid.delimiter else next(empty, len(columns))

    def unnamed(self) -> list[Column]:
        """The filled columns that have no meaning yet."""
        taken = {column.position for column in (*self.named.values(), *self.absorbed)}
        return [
            column
            for column in self.block.columns[: self._width]
            if column.position not in taken and self.profile(column).filled
        ]

    def open_to(self, *fields: str) -> list[Column]:
        """The unnamed columns that could hold one of these fields, for all that is known."""
        return [
            column
            for column in self.unnamed()
            if not self._names_another(column, fields) and not self._counts_links(column)
        ]

    def suggests(self, column: Column, field: str) -> bool:
        """Whether a word of the header points to the field, and none points elsewhere."""
        if not self.has_header(column) or _QUALIFIERS.intersection(heading(column.header).words):
            return False
        return ACTIVITIES.hints(column.header) - _NEUTRAL == {field}

    def speaks_against(self, column: Column, *fields: str) -> bool:
        """Whether the words of the header point only to other fields."""
        meanings = ACTIVITIES.hints(column.header) - _NEUTRAL if self.has_header(column) else set()
        is_qualified = bool(_QUALIFIERS.intersection(heading(column.header).words))
        return is_qualified or (bool(meanings) and meanings.isdisjoint(fields))

    def _names_another(self, column: Column, fields: Sequence[str]) -> bool:
        meanings = ACTIVITIES.fields([column.header]) if self.has_header(column) else set()
        # A finish may be a day number, which is no date and still no duration.
        is_borne_out = "finish" in meanings or any(map(self.profile(column).fits, meanings))
        return is_borne_out and meanings.isdisjoint(fields)

    def _counts_links(self, column: Column) -> bool:
        """Whether it says how many cells follow on its row, as in files typed for programs."""
        counts = self.profile(column).whole_numbers or ()
        later = [each.cells for each in self.block.columns[column.position + 1 :]]
        filled = (sum(bool(cells[row]) for cells in later) for row in range(len(counts)))
        return len(set(counts)) > 2 and all(map(eq, counts, filled))

    def _mend_long_rows(self) -> None:
        links = next((self.named[name] for name in LISTS if name in self.named), None)
        if links and self.own_ids and self.block.overflow():
            self.block = with_lists_rejoined(self.block, links, self.resolver(self.own_ids))
            self.naming = name_columns(self.block, ACTIVITIES, self.chosen)

    def _join_numbered_lists(self) -> None:
        """Predecessor 1, Predecessor 2 and so on are one list."""
        for name in LISTS:
            more = numbered_columns(self.block, self.naming, name)
            if not more or self.chosen.get(name) == "":
                continue
            parts = [self.named[name], *more] if name in self.named else more
            headers = listed([column.title for column in parts])
            if self.named.keys() & {"lag", "link_type"}:
                self.problems.append(
                    f"{self.block.grid.label}: it is not clear which of {headers} a lag or type "
                    "is for. Write it beside the id, as in B SS+2."
                )
            self.naming.notices.append(f"The columns {headers} were read as {name}.")
            self.named[name] = joined(parts)
            self.absorbed += more

    def _name_dates(self) -> None:
        """Settle which columns hold the saved starts and finishes, as far as headers can."""
        named, rivals = self.named, self.naming.rivals
        for old, new in (("from", "start"), ("to", "finish")):
            if old in named and old not in self.chosen and self._has_dates(named[old]):
                named.setdefault(new, named.pop(old))
        if "start" in rivals:
            dated = [c for c in (named["start"], *rivals["start"]) if self.profile(c).fits("start")]
            if len(dated) < 2:
                named["start"] = (*dated, named["start"])[0]
                del rivals["start"]

    def _has_dates(self, column: Column) -> bool:
        """Bare numbers may be serials, but are likelier to be money or events."""
        profile = self.profile(column)
        return profile.dates >= NEARLY_ALL and profile.share(str.isdigit) < 0.5

    def unnamed_dates(self) -> dict[str, Column]:
        """A start and a finish, where just two columns of dates may be those."""
        if self.chosen.keys() & {"start", "finish"} or "finish" in self.named:
            return {}
        dated = [
            column
            for column in self.open_to("start", "finish")
            if self._has_dates(column) and not self.speaks_against(column, "start", "finish")
        ]
        if "start" in self.named and self._has_dates(self.named["start"]):
            dated.insert(0, self.named["start"])
        dated = [column for column in dated if self.profile(column).fullness >= 0.5]
        for start, finish in permutations(dated) if len(dated) == 2 else ():
            if finish is not self.named.get("start") and comes_before(start, finish):
                return {"start": start, "finish": finish}
        return {}
