"""What is known of a block's columns before its ids, links and durations are chosen."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import permutations
from operator import eq

from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.tables.block import Block
from cpmopt.readers.tables.date_fit import comes_before
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.tables.inference.lists import joined, numbered_columns, with_lists_rejoined
from cpmopt.readers.tables.layout import LOOK_AHEAD
from cpmopt.readers.tables.naming import name_columns
from cpmopt.readers.tables.profile import HALF, NEARLY_ALL, Profile
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import ACTIVITIES, DATES, LISTS
from cpmopt.readers.values.links import Resolver
from cpmopt.support.wording import listed

MOST_COLUMNS = 60  # that are weighed by their values, since each is tried against the others
FEWEST_COUNTS = 3  # different counts of links, since fewer match the rows' lengths by chance
LABELS = ("id", "wbs", "name")  # the fields that may serve as ids, the fittest first

# These words may stand beside any other, as in "Predecessor activity id".
_NEUTRAL = frozenset(("id", "name", "most_likely"))
# These make a header that of another field, as in "Crash time".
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
        return next(iter(self.named_among(*LABELS).values()), None)

    @property
    def is_understood(self) -> bool:
        """Whether the headers are in known words, so that an unknown one likely heads a remark."""
        return self.own_ids is not None and "duration" in self.named

    def named_among(self, *fields: str) -> dict[str, Column]:
        """The columns of those of the fields that a header names, in the order given."""
        return {name: self.named[name] for name in fields if name in self.named}

    def rivals(self, name: str) -> Sequence[Column]:
        """The further columns whose headers have as good a claim on a field."""
        return self.naming.rivals.get(name, ())

    def claimants(self, name: str) -> list[Column]:
        """A field's named column and its rivals."""
        return [self.named[name], *self.rivals(name)] if name in self.named else []

    def profile(self, column: Column) -> Profile:
        # A profile keeps its column alive, so no other column can come to have that id.
        if id(column) not in self._profiles:
            self._profiles[id(column)] = Profile(column)
        return self._profiles[id(column)]

    def resolver(self, ids: Column) -> Resolver:
        """A resolver of links to these ids, which reports nothing."""
        names = self.named["name"].cells[: len(ids.cells)] if "name" in self.named else ()
        return Resolver(ids.cells, names, Diagnostics(), suggests=False)

    @cached_property
    def _width(self) -> int:
        """How many columns the table has. Beyond its header and an empty column lie drawings."""
        columns = self.block.columns[:MOST_COLUMNS]
        if self.block.grid.delimiter:
            return len(columns)

        headed = (at for at, name in enumerate(self.block.header.names) if name)
        beyond = columns[max(headed, default=len(columns)) + 1 :]
        empty = (column.position for column in beyond if not any(column.cells[:LOOK_AHEAD]))
        return next(empty, len(columns))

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
        return not _is_qualified(column) and self._hinted(column) == {field}

    def suggested_lists(self, column: Column) -> list[str]:
        """Which of predecessors and successors the header points to, if either."""
        return [name for name in LISTS if self.suggests(column, name)]

    def speaks_against(self, column: Column, *fields: str) -> bool:
        """Whether the words of the header point only to other fields."""
        hinted = self._hinted(column)
        return _is_qualified(column) or (bool(hinted) and hinted.isdisjoint(fields))

    def _hinted(self, column: Column) -> set[str]:
        if not self.block.has_header(column):
            return set()
        return ACTIVITIES.hints(column.header) - _NEUTRAL

    def _names_another(self, column: Column, fields: Sequence[str]) -> bool:
        """Whether the header names some other field, and the values bear that out."""
        if not self.block.has_header(column):
            return False
        meanings = ACTIVITIES.fields([column.header])
        # A finish may be a day number, which is no date and still no duration.
        is_borne_out = "finish" in meanings or any(map(self.profile(column).fits, meanings))
        return is_borne_out and meanings.isdisjoint(fields)

    def _counts_links(self, column: Column) -> bool:
        """Whether it says how many cells follow on its row, as in files typed for programs."""
        counts = self.profile(column).whole_numbers or ()
        later = [each.cells for each in self.block.columns[column.position + 1 :]]
        filled = (sum(bool(cells[row]) for cells in later) for row in range(len(counts)))
        return len(set(counts)) >= FEWEST_COUNTS and all(map(eq, counts, filled))

    def _mend_long_rows(self) -> None:
        """Put back together the lists of links that an unquoted delimiter has split."""
        links = next(iter(self.named_among(*LISTS).values()), None)
        if links and self.own_ids and self.block.overflow():
            self.block = with_lists_rejoined(self.block, links, self.resolver(self.own_ids))
            self.naming = name_columns(self.block, ACTIVITIES, self.chosen)

    def _join_numbered_lists(self) -> None:
        """Make one list of Predecessor 1, Predecessor 2 and so on."""
        for name in LISTS:
            more = numbered_columns(self.block, self.naming, name)
            if not more or self.chosen.get(name) == "":
                continue
            parts = [*self.named_among(name).values(), *more]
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
        named = self.named
        for event, end in (("from", "start"), ("to", "finish")):
            if event in named and event not in self.chosen and self._has_dates(named[event]):
                named.setdefault(end, named.pop(event))

        if not self.rivals("start"):
            return
        dated = [each for each in self.claimants("start") if self.profile(each).fits("start")]
        if len(dated) == 1:
            named["start"] = dated[0]
        if len(dated) <= 1:
            del self.naming.rivals["start"]

    def _has_dates(self, column: Column) -> bool:
        """Whether it holds dates. Bare numbers may be serials, but are likelier money or events."""
        profile = self.profile(column)
        return profile.dates >= NEARLY_ALL and profile.share(str.isdigit) < HALF

    def unnamed_dates(self) -> dict[str, Column]:
        """A start and a finish, where just two columns of dates may be those."""
        if self.chosen.keys() & DATES or "finish" in self.named:
            return {}
        dated = self._dated_columns()
        if len(dated) != len(DATES):
            return {}

        for start, finish in permutations(dated):
            if finish is not self.named.get("start") and comes_before(start, finish):
                return {"start": start, "finish": finish}
        return {}

    def _dated_columns(self) -> list[Column]:
        """The columns of dates that may be starts or finishes, a named start first."""
        columns = list(self.named_among("start").values())
        columns += [each for each in self.open_to(*DATES) if not self.speaks_against(each, *DATES)]
        return [
            column
            for column in columns
            if self._has_dates(column) and not self.profile(column).is_sparse
        ]


def _is_qualified(column: Column) -> bool:
    return not _QUALIFIERS.isdisjoint(heading(column.header).words)
