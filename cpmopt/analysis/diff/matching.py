"""Which rows of two revisions are the same, and which only look so."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property

from cpmopt.model.calendar import Calendar
from cpmopt.model.project import Activity, Project
from cpmopt.model.statement import Statement
from cpmopt.results.diff import Rename
from cpmopt.support.wording import counted, listed

FEW_MATCHED = 0.5  # the share of the smaller revision below which its keys are in doubt
LEAST_RENUMBERED = 2  # rows that have taken another's name


class Revisions:
    """Two statements in which the same key means the same row."""

    def __init__(self, old: Project, new: Project) -> None:
        self.old, self.new = _statements(old, new)
        self.old = self.old.renamed(_summary_keys(self.old, self.new))
        self.common = [key for key in self.new.activities if key in self.old.activities]
        self.added = [key for key in self.new.activities if key not in self.old.activities]
        self.removed = [key for key in self.old.activities if key not in self.new.activities]

        by_name = {calendar.name: calendar for calendar in old.calendars()}
        self._earlier = {own: by_name[own.name] for own in new.calendars() if own.name in by_name}
        self._earlier.setdefault(new.calendar, old.calendar)

    @cached_property
    def have_same_calendars(self) -> bool:
        """Whether the calendars in use work alike, whatever their names."""
        return _working_times(self.old.frame) == _working_times(self.new.frame)

    def both(self) -> Iterator[tuple[str, Activity, Activity]]:
        """The key and the two forms of each activity that both have."""
        return ((key, self.old.activities[key], self.new.activities[key]) for key in self.common)

    def earlier(self, calendar: Calendar) -> Calendar:
        """One of the new revision's calendars as it was in the old, if it was there."""
        return self._earlier.get(calendar, calendar)

    def label(self, key: str) -> tuple[str, str | None]:
        """A row's id and name: the new ones, unless it is gone."""
        row = (self.new if self.new.has(key) else self.old).row(key)
        return row.id, row.name or None


def _working_times(project: Project) -> set[Hashable]:
    """Those of the calendars by which a reader turns a bare date into an instant."""
    worked = {project.calendar, *(activity.calendar for activity in project.activities)}
    of_lags = {link.lag.calendar for link in project.links if link.lag}
    return {(own.week, own.day_minutes, own.exceptions) for own in worked | of_lags}


def _statements(old: Project, new: Project) -> tuple[Statement, Statement]:
    """By keys where both files have the same kind of them, and otherwise by ids."""
    if old.has_own_keys == new.has_own_keys:
        return Statement.of(old), Statement.of(new)
    return _by_id(old, new), _by_id(new, old)


def _by_id(project: Project, other: Project) -> Statement:
    """An MS Project file that cpmopt wrote knows the ids of the file that it came from."""
    statement = Statement.of(project, by_id=True)
    former = project.origin.former_ids if project.origin else {}
    theirs = {activity.id for activity in other.activities}
    if len(theirs.intersection(former.values())) <= len(theirs.intersection(statement.activities)):
        return statement

    # A task that was added later has no former id, and its number is no id of the other file.
    keys = {key: f"task {key}" for key in (*statement.activities, *statement.headings)}
    owners = {former_id: key for key, former_id in reversed(list(former.items()))}
    return statement.renamed(keys | {key: former_id for former_id, key in owners.items()})


def _summary_keys(old: Statement, new: Statement) -> dict[str, str]:
    """The new keys of summaries that have the same work, or the same name, under another code.

    A P6 summary's code begins with its project's, which often changes with each update.
    """
    gone = [key for key in old.headings if not new.has(key)]
    come = [key for key in new.headings if not old.has(key)]
    if not gone or not come:
        return {}

    common = old.activities.keys() & new.activities.keys()
    old_work, new_work = _work_beneath(old, common), _work_beneath(new, common)

    def work(statement: Statement, key: str) -> Hashable:
        members = (old_work if statement is old else new_work)[key]
        return members and (frozenset(members), len([*statement.ancestors(key)]))

    def code(statement: Statement, key: str) -> Hashable:
        return statement.headings[key].id.partition(".")[2], statement.headings[key].name

    def name(statement: Statement, key: str) -> Hashable:
        return statement.headings[key].name

    keys: dict[str, str] = {}
    for mark in code, work, name:
        taken = set(keys.values())
        befores = {key: mark(old, key) for key in gone if key not in keys}
        afters = {key: mark(new, key) for key in come if key not in taken}
        keys.update(_sole_pairs(befores, afters))
    return keys


def _work_beneath(statement: Statement, keys: Iterable[str]) -> dict[str, tuple[str, ...]]:
    members: dict[str, list[str]] = {key: [] for key in statement.headings}
    for key in keys:
        for summary in statement.ancestors(key):
            members[summary].append(key)
    return {key: tuple(each) for key, each in members.items()}


def _sole_pairs(
    befores: dict[str, Hashable], afters: dict[str, Hashable]
) -> Iterator[tuple[str, str]]:
    """The pairs of keys that share a mark which no other has."""
    groups: dict[Hashable, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for side, marks in enumerate((befores, afters)):
        for key, mark in marks.items():
            groups[mark][side].append(key)
    for mark, (olds, news) in groups.items():
        if mark and len(olds) == len(news) == 1:
            yield olds[0], news[0]


def likely_renames(revisions: Revisions) -> Iterator[Rename]:
    """Suggestions only: each pair still counts as one activity removed and one added."""
    old, new = revisions.old, revisions.new
    gone, come = dict.fromkeys(revisions.removed), dict.fromkeys(revisions.added)
    marks: dict[str, Callable[[Statement, Iterable[str]], dict[str, Hashable]]] = {
        "the same name": _names,
        "nearly the same id": _loose_ids,
        "the same links and duration": _places,
    }
    for reason, mark in marks.items():
        for before, after in list(_sole_pairs(mark(old, gone), mark(new, come))):
            del gone[before], come[after]
            activity = new.activities[after]
            yield Rename(old.activities[before].id, activity.id, activity.name or None, reason)


def _names(statement: Statement, keys: Iterable[str]) -> dict[str, Hashable]:
    return {key: statement.activities[key].name.strip().casefold() for key in keys}


def _loose_ids(statement: Statement, keys: Iterable[str]) -> dict[str, Hashable]:
    """The ids without case, signs and leading zeros. A row's number in MS Project says nothing."""
    if statement.frame.has_own_keys:
        return {}
    ids = {key: statement.activities[key].id.casefold() for key in keys}
    return {key: re.sub(r"[\W_]|(?<![0-9])0+(?=[0-9])", "", each) for key, each in ids.items()}


def _places(statement: Statement, keys: Iterable[str]) -> dict[str, Hashable]:
    neighbours: dict[str, set[tuple[str, str]]] = {key: set() for key in keys}
    for before, after in statement.links:
        if after in neighbours:
            neighbours[after].add(("after", before))
        if before in neighbours:
            neighbours[before].add(("before", after))
    return {
        key: (frozenset(linked), statement.activities[key].duration)
        for key, linked in neighbours.items()
        if linked
    }


def matching_notices(revisions: Revisions) -> Iterator[str]:
    """Warnings that the keys may not mean the same work in both files."""
    old, new = revisions.old.activities, revisions.new.activities
    if len(revisions.common) < FEW_MATCHED * min(len(old), len(new)):
        yield (
            f"The files share only {counted(len(revisions.common), 'activity', 'activities')}, so "
            "the rest count as removed and added. Check that both use the same ids."
        )

    old_names = {activity.name for activity in old.values()}
    moved = [
        after.id
        for _, before, after in revisions.both()
        if before.name and after.name and after.name != before.name and after.name in old_names
    ]
    if len(moved) >= LEAST_RENUMBERED:
        yield (
            f"The names of {listed(moved)} were those of other rows before. If the rows were "
            "renumbered, the changes are wrong: give each row its old id, or match the rows by "
            "name with --column id=HEADER."
        )
