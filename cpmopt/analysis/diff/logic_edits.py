"""The changes of the network: activities added, removed or moved, and links."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import Any

from cpmopt.analysis.diff.edits import Edit, in_days, is_same_length, length_on, length_shown
from cpmopt.analysis.diff.matching import Revisions
from cpmopt.analysis.diff.work_edits import progress_on
from cpmopt.model.calendar import ELAPSED
from cpmopt.model.notation import lag_text
from cpmopt.model.project import Lag
from cpmopt.model.statement import Pair, Relation, Statement
from cpmopt.results.diff import Alteration

LINK_RULES = ("out_of_sequence", "start_lag")
_PLAIN = Relation("FS", None)


def is_same_relation(before: Relation, after: Relation) -> bool:
    """Whether a link has kept its type and its lag, whatever has become of the lag's calendar."""
    was, now = before.lag, after.lag
    if before.type != after.type or was is None or now is None:
        return before.type == after.type and was is now
    if was.percent or now.percent:
        is_alike = (was.calendar is ELAPSED) == (now.calendar is ELAPSED)
        return is_alike and was.percent == now.percent
    return is_same_length(was.minutes, was.calendar, now.minutes, now.calendar)


class Logic:
    """Divides the changed links between the scope and the links proper.

    A link belongs to the scope if one of its ends was added or removed, or if it only closes the
    gap that removed work leaves, or only makes way for added work. A new lag is never scope.
    """

    def __init__(self, revisions: Revisions) -> None:
        self._revisions = revisions
        old, new = revisions.old, revisions.new
        self._come = _rows_only_in(new, old)
        self._gone = _rows_only_in(old, new)
        self._of_scope: dict[str, list[Pair]] = defaultdict(list)  # by the row added or removed
        self._of_links: list[Pair] = []
        self._bridges: dict[str, list[Pair]] = defaultdict(list)  # whose lags are a later step

        self._through_added = _Detours(new, self._come)
        self._through_removed = _Detours(old, self._gone)
        for pair in {**old.links, **new.links}:
            if self._unmatched(pair) != ([], []):
                owner = self._owner(pair)
                (self._of_links if owner is None else self._of_scope[owner]).append(pair)

    def _owner(self, pair: Pair) -> str | None:
        """The added or removed row with which a changed link goes, if there is one."""
        old, new = self._revisions.old.links, self._revisions.new.links
        for key in reversed(pair):
            if key in self._come or key in self._gone:
                return key
        if pair in old and pair in new:
            return None

        detours = self._through_added if pair in old else self._through_removed
        row = detours.between(pair)
        if row is None or detours.stands_for(pair, row, old.get(pair) or new[pair]):
            return row
        if pair in new:
            self._bridges[row].append(pair)
        return None

    def _unmatched(self, pair: Pair) -> tuple[list[Relation], list[Relation]]:
        """The links between two rows that only the old revision has, and only the new."""
        gone = list(self._revisions.old.links.get(pair, ()))
        come = []
        for relation in self._revisions.new.links.get(pair, ()):
            same = next((each for each in gone if is_same_relation(each, relation)), None)
            if same:
                gone.remove(same)
            else:
                come.append(relation)
        return gone, come

    def scope_edits(self) -> Iterator[Edit]:
        """Summaries come first and go last, so that work always has the ones above it."""
        old, new = self._revisions.old, self._revisions.new
        for key in self._come:
            yield self._row_edit(key, new, "added")
        for key in (key for key in (*new.headings, *new.activities) if key not in self._come):
            if old.parents.get(key) != new.parents.get(key):
                yield self._move_edit(key)
        for key in reversed(self._gone):
            if key not in self._come:  # else a task has become a summary, or the reverse
                yield self._row_edit(key, old, "removed")

    def _row_edit(self, key: str, statement: Statement, what: str) -> Edit:
        row, pairs = statement.row(key), self._of_scope[key]
        activity = statement.activities.get(key)
        value = length_shown(activity.duration, activity.calendar) if activity else "summary"
        before, after = (None, value) if what == "added" else (value, None)
        changes = [Alteration(row.id, row.name or None, what, before, after, "scope")]
        if what == "added" and key in self._gone:
            former = self._revisions.old.activities.get(key)
            was = length_shown(former.duration, former.calendar) if former else "summary"
            changes = [Alteration(row.id, row.name or None, "outline", was, value, "scope")]
        changes += (change for pair in pairs for change in self._link_changes(pair, "scope"))

        size = in_days(activity.duration, activity.calendar) if activity else 0
        return Edit(changes, partial(self._set_row, key), [key], size)

    def _move_edit(self, key: str) -> Edit:
        revisions = self._revisions
        parents = (each.parents.get(key) for each in (revisions.old, revisions.new))
        was, now = (parent and revisions.label(parent)[0] for parent in parents)
        change = Alteration(*revisions.label(key), "parent", was, now, "scope")
        return Edit([change], partial(self._set_parent, key), [key], 0)

    def _set_parent(self, key: str, statement: Statement) -> None:
        statement.parents.pop(key, None)
        if parent := self._revisions.new.parents.get(key):
            statement.parents[key] = parent

    def _set_row(self, key: str, statement: Statement) -> None:
        """Make a row, and the links that go with it, as the new revision has them."""
        new = self._revisions.new
        for part in statement.activities, statement.headings, statement.own_calendars:
            part.pop(key, None)
        statement.summary_efforts.discard(key)
        self._set_parent(key, statement)

        if key in new.headings:
            statement.headings[key] = new.headings[key]
        elif key in new.activities:
            self._add_activity(key, statement)
        for pair in self._of_scope[key]:
            self._set_links(pair, statement)
        for pair in self._bridges[key]:
            statement.links[pair] = (self._through_removed.merged(pair, key),)

    def _add_activity(self, key: str, statement: Statement) -> None:
        """It comes on the old calendars, whose changes are a later step."""
        new = self._revisions.new
        activity = new.activities[key]
        calendar = self._revisions.earlier(activity.calendar)
        statement.activities[key] = activity._replace(
            calendar=calendar,
            duration=length_on(activity.duration or 0, activity.calendar, calendar, new.frame),
            progress=progress_on(activity, calendar, new.frame),
        )
        if key in new.own_calendars:
            statement.own_calendars[key] = self._revisions.earlier(new.own_calendars[key])
        if key in new.summary_efforts:
            statement.summary_efforts.add(key)

    def link_edits(self) -> Iterator[Edit]:
        """The links, and the rules on whether they still hold work that has started."""
        for name in LINK_RULES:
            was = getattr(self._revisions.old.frame.rules, name)
            now = getattr(self._revisions.new.frame.rules, name)
            if was != now:
                change = Alteration(None, None, name, was, now, "links")
                yield Edit([change], partial(_set_rule, name, now))
        for pair in self._of_links:
            changes = list(self._link_changes(pair, "links"))
            yield Edit(changes, partial(self._set_links, pair), pair)

    def stale_links(self) -> list[Pair]:
        """The links that a later step removes."""
        return [pair for pair in self._of_links if pair not in self._revisions.new.links]

    def _link_changes(self, pair: Pair, kind: str) -> Iterator[Alteration]:
        """A link is listed under its successor, as in a column of predecessors."""
        before, after = map(self._revisions.label, pair)
        predecessor, _ = before

        def shown(relation: Relation | None) -> str | None:
            return relation and f"{predecessor} {relation.type}{lag_text(relation.lag)}"

        for was, now in zip_longest(*self._unmatched(pair)):
            yield Alteration(*after, "link", shown(was), shown(now), kind)

    def _set_links(self, pair: Pair, statement: Statement) -> None:
        gone, come = self._unmatched(pair)
        kept = [each for each in self._revisions.old.links.get(pair, ()) if each not in gone]
        relations = (*kept, *(each._replace(lag=self._earlier_lag(each.lag)) for each in come))
        statement.links.pop(pair, None)
        if relations:
            statement.links[pair] = relations

    def _earlier_lag(self, lag: Lag | None) -> Lag | None:
        if lag is None:
            return None
        calendar = self._revisions.earlier(lag.calendar)
        minutes = length_on(lag.minutes, lag.calendar, calendar, self._revisions.new.frame)
        return lag._replace(minutes=minutes, calendar=calendar)


def _set_rule(name: str, value: Any, statement: Statement) -> None:
    rules = replace(statement.frame.rules, **{name: value})
    statement.frame = replace(statement.frame, rules=rules)


def _rows_only_in(statement: Statement, other: Statement) -> dict[str, None]:
    summaries = (key for key in statement.headings if key not in other.headings)
    work = (key for key in statement.activities if key not in other.activities)
    return dict.fromkeys((*summaries, *work))


class _Detours:
    """Finds the paths that join two rows through nothing but some others."""

    MOST_STEPS = 200  # rows of one search, which keeps the time in step with the project's size

    def __init__(self, statement: Statement, through: Iterable[str]) -> None:
        self._through = set(through)
        self._links = statement.links
        self._onward: dict[str, list[str]] = defaultdict(list)
        for before, after in statement.links if self._through else ():
            if after in self._through:
                self._onward[before].append(after)

    def _beside(self, pair: Pair, row: str) -> tuple[Relation, ...]:
        first, last = pair
        return *self._links.get((first, row), ()), *self._links[row, last]

    def merged(self, pair: Pair, row: str) -> Relation:
        """The path through a row as one link, with its lags added up where they are alike."""
        relations = self._beside(pair, row)
        lags = [each.lag for each in relations if each.lag]
        are_alike = len({lag.calendar for lag in lags}) == 1 and not any(
            lag.percent for lag in lags
        )
        if not are_alike or any(each.type != "FS" for each in relations):
            return _PLAIN
        minutes = sum(lag.minutes for lag in lags)
        return Relation("FS", lags[0]._replace(minutes=minutes) if minutes else None)

    def stands_for(self, pair: Pair, row: str, relations: Iterable[Relation]) -> bool:
        """Whether a direct link says no more than the path through a row: it has no new lag."""
        known = (_PLAIN, self.merged(pair, row), *self._beside(pair, row))
        return all(any(is_same_relation(each, other) for other in known) for each in relations)

    def between(self, pair: Pair) -> str | None:
        """The last row of such a path, if there is one."""
        first, last = pair
        queue: Sequence[str] = self._onward.get(first, ())
        seen = set(queue)
        while queue and len(seen) <= self.MOST_STEPS:
            if found := next((key for key in queue if (key, last) in self._links), None):
                return found
            onward = (each for key in queue for each in self._onward.get(key, ()))
            queue = [each for each in dict.fromkeys(onward) if each not in seen]
            seen.update(queue)
        return None
