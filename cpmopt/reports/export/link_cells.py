"""Links written the way that the readers take them back."""

import re
from collections.abc import Sequence

from cpmopt.model.notation import lag_text
from cpmopt.model.project import Lag, Link, Project
from cpmopt.support.memo import Memo


def stated_links(project: Project) -> Sequence[Link]:
    """The links that the arrows of an arrow diagram do not already give."""
    events = [activity.events for activity in project.activities]
    if not any(events):
        return project.links

    def arrows_meet(link: Link) -> bool:
        before = events[link.before]
        after = events[link.after]
        if not before or not after:
            return False
        _, head = before
        tail, _ = after
        return head == tail

    return [link for link in project.links if not (link.is_plain and arrows_meet(link))]


def predecessor_cells(project: Project) -> list[str]:
    """The cell of each activity, and then that of each summary."""
    activity_ids = [each.id for each in project.activities]
    ids = activity_ids + [each.id for each in project.summaries]
    links = stated_links(project)
    if project.summary_links:
        links = [*links, *_between_summaries(project, ids)]
    if _need_quotes(ids if project.summary_links else activity_ids):
        ids = ['"' + each.replace('"', '""') + '"' for each in ids]

    suffixes = Memo(_suffix)
    cells = [""] * len(ids)
    # Links are unpacked, since `is_plain` would be a call for each of a million.
    for before, after, kind, lag in links:
        text = ids[before]
        if lag is not None or kind != "FS":
            text += suffixes[kind, lag]
        cells[after] = f"{cells[after]};{text}" if cells[after] else text
    return cells


def _between_summaries(project: Project, ids: list[str]) -> list[Link]:
    """The links between summaries, whose ends are numbered by their places among `ids`."""
    rows = {own: row for row, own in enumerate(ids)}
    return [
        Link(rows[each.before], rows[each.after], each.type, each.lag)
        for each in project.summary_links
    ]


def _need_quotes(ids: list[str]) -> bool:
    """Whether some id holds a separator, or what could be taken for a link type after it."""
    joined = "\0".join(ids)
    return bool(re.search(r'[;"\r\n]', joined) or re.search(r" (FS|SS|FF|SF)", joined))


def _suffix(type_and_lag: tuple[str, Lag | None]) -> str:
    kind, lag = type_and_lag
    return f" {kind}{lag_text(lag)}"
