"""A project as its user stated it: by key, and with each link and date on its own row.

A `Project` has passed a summary's links and dates on to the work beneath. A statement has not, so
the parts of two revisions can be compared and mixed.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from cpmopt.model.calendar import Calendar
from cpmopt.model.project import Activity, Constraints, Lag, Link, Project

Pair = tuple[str, str]  # the keys of a predecessor and a successor


class Relation(NamedTuple):
    """A link without its ends."""

    type: str
    lag: Lag | None


class Heading(NamedTuple):
    """A summary's row."""

    id: str
    name: str
    constraints: Constraints | None = None
    is_manual: bool = False


@dataclass
class Statement:
    """Every mapping is by key. `frame` gives the start, the data date, the rules and the terms."""

    frame: Project
    activities: dict[str, Activity] = field(default_factory=dict)
    headings: dict[str, Heading] = field(default_factory=dict)
    parents: dict[str, str] = field(default_factory=dict)
    links: dict[Pair, tuple[Relation, ...]] = field(default_factory=dict)
    own_calendars: dict[str, Calendar] = field(default_factory=dict)
    summary_efforts: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, project: Project, *, by_id: bool = False) -> "Statement":
        """With `by_id`, the ids serve as keys, for a comparison with another kind of file."""
        work = project.activities[: project.work_count]
        keys = [each.id if by_id else each.key for each in work]
        statement = cls(
            project,
            activities=dict(zip(keys, work, strict=True)),
            own_calendars={keys[index]: own for index, own in project.own_calendars.items()},
            summary_efforts={keys[index] for index in project.summary_efforts},
        )
        if project.outline is None:
            statement._add_links(project.links, keys)
        else:
            statement._add_outline(by_id)
        return statement

    def _add_links(self, links: Sequence[Link], keys: Sequence[str]) -> None:
        for before, after, kind, lag in links:
            pair, relation = (keys[before], keys[after]), Relation(kind, lag)
            known = self.links.get(pair, ())
            if relation not in known and self.has(keys[before]) and self.has(keys[after]):
                self.links[pair] = (*known, relation)

    def _add_outline(self, by_id: bool) -> None:
        outline = self.frame.outline
        assert outline
        keys = outline.ids if by_id else outline.keys
        names = {summary.id: summary.name for summary in self.frame.summaries}
        for row, (key, own_id) in enumerate(zip(keys, outline.ids, strict=True)):
            dates = outline.constraints[row]
            if own_id in names:
                self.headings[key] = Heading(own_id, names[own_id], dates, row in outline.manual)
            if self.has(key) and (parent := outline.parents[row]) is not None:
                self.parents[key] = keys[parent]

        # A typed start is added after the summaries' dates, and is then the activity's own.
        for row, inherited in zip(outline.work, outline.inherited, strict=True):
            activity = self.activities[keys[row]]
            if activity.constraints == inherited != outline.constraints[row]:
                self.activities[keys[row]] = activity._replace(constraints=outline.constraints[row])
        self._add_links(outline.links, keys)

    def copy(self) -> "Statement":
        """One that can be edited apart from this."""
        parts = {name: part.copy() for name, part in vars(self).items() if name != "frame"}
        return replace(self, **parts)

    def has(self, key: str) -> bool:
        return key in self.activities or key in self.headings

    def row(self, key: str) -> Activity | Heading:
        return self.activities.get(key) or self.headings[key]

    def ancestors(self, key: str) -> Iterator[str]:
        """The summaries above a row, the nearest first."""
        seen = {key}  # a mix of two outlines may go round in a circle
        while (key := self.parents.get(key, key)) not in seen and key in self.headings:
            seen.add(key)
            yield key

    def renamed(self, keys: Mapping[str, str]) -> "Statement":
        """The statement with other keys for some of its rows."""

        def new(key: str) -> str:
            return keys.get(key, key)

        if not keys:
            return self
        return Statement(
            self.frame,
            activities={new(key): each for key, each in self.activities.items()},
            headings={new(key): each for key, each in self.headings.items()},
            parents={new(key): new(parent) for key, parent in self.parents.items()},
            links={(new(one), new(other)): each for (one, other), each in self.links.items()},
            own_calendars={new(key): each for key, each in self.own_calendars.items()},
            summary_efforts=set(map(new, self.summary_efforts)),
        )
