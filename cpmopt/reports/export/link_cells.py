"""Links written the way that the readers take them back."""

import re
from collections.abc import Mapping, Sequence

from cpmopt.model.calendar import ELAPSED, Calendar
from cpmopt.model.notation import lag_text
from cpmopt.model.project import Lag, Link, Project
from cpmopt.readers.tables.vocabulary import LAG_SEPARATOR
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
    links = _row_links(project)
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


def lag_calendar_cells(project: Project, labels: Mapping[Calendar, str]) -> list[str | None]:
    """For the same rows, the calendar of each lag, where a reader would take another for one."""
    usual = [activity.calendar for activity in project.activities]
    usual = [project.calendar if each is ELAPSED else each for each in usual]
    usual += [project.calendar] * len(project.summaries)
    cells: list[str | None] = [None] * len(usual)
    if len(labels) == 1:
        return cells

    parts: list[list[str]] = [[] for _ in usual]
    for before, after, _, lag in _row_links(project):
        if lag and lag.calendar not in (usual[before], ELAPSED):
            parts[after].append(labels[lag.calendar])
        else:
            parts[after].append("")
    for row, own in enumerate(parts):
        if any(own):
            cells[row] = own[0] if len(set(own)) == 1 else LAG_SEPARATOR.join(own)
    return cells


def _row_links(project: Project) -> Sequence[Link]:
    """The links to write. The summaries are numbered on from the activities."""
    links = stated_links(project)
    if not project.summary_links:
        return links
    rows = {each.id: row for row, each in enumerate(project.activities)}
    rows |= {each.id: row for row, each in enumerate(project.summaries, len(project.activities))}
    between_summaries = [
        Link(rows[each.before], rows[each.after], each.type, each.lag)
        for each in project.summary_links
    ]
    return [*links, *between_summaries]


def _need_quotes(ids: list[str]) -> bool:
    """Whether some id holds a separator, or what could be taken for a link type after it."""
    joined = "\0".join(ids)
    return bool(re.search(r'[;"\r\n]', joined) or re.search(r" (FS|SS|FF|SF)", joined))


def _suffix(type_and_lag: tuple[str, Lag | None]) -> str:
    kind, lag = type_and_lag
    return f" {kind}{lag_text(lag)}"
