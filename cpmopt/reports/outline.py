"""Summaries and activities in the order in which an outline shows them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from cpmopt.model.project import Project, Summary


class OutlineRow(NamedTuple):
    item: int | Summary  # an activity's number, or a summary
    depth: int


def outline_rows(project: Project) -> list[OutlineRow]:
    """Each summary followed by what is beneath it. It stands where its first member does."""
    children: dict[str | None, list[int | Summary]] = defaultdict(list)
    for summary in project.summaries:
        children[summary.parent].append(summary)
    for index, parent in enumerate(parents(project)):
        children[parent].append(index)

    def beneath(parent: str | None, depth: int) -> Iterator[OutlineRow]:
        for item in sorted(children[parent], key=_first_activity):
            yield OutlineRow(item, depth)
            if isinstance(item, Summary):
                yield from beneath(item.id, depth + 1)

    return list(beneath(None, 0))


def _first_activity(item: int | Summary) -> int:
    return item.members[0] if isinstance(item, Summary) else item


def parents(project: Project) -> list[str | None]:
    """The id of each activity's nearest summary."""
    further_down: dict[str | None, set[int]] = defaultdict(set)
    for summary in project.summaries:
        further_down[summary.parent].update(summary.members)

    found: list[str | None] = [None] * len(project.activities)
    for summary in project.summaries:
        for member in set(summary.members) - further_down[summary.id]:
            found[member] = summary.id
    return found
