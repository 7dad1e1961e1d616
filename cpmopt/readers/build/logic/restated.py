"""From a statement back to a project, by the steps that a file's outline goes through."""

from collections.abc import Sequence
from dataclasses import replace

from cpmopt.cpm.junctions import with_junctions
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity, Link, Project
from cpmopt.model.statement import Statement
from cpmopt.readers.build.logic.outline import Outline, inherited
from cpmopt.readers.build.logic.outline_links import links_between_work
from cpmopt.readers.diagnostics import Diagnostics


def as_project(statement: Statement) -> Project:
    """The project, with its activities in the statement's order. Its links may form a loop.

    A link to a row that the statement lacks, or between a summary and its own work, is left out.
    """
    keys = [*statement.activities, *statement.headings]
    rows = {key: row for row, key in enumerate(keys)}
    links = [
        Link(rows[before], rows[after], kind, lag)
        for (before, after), relations in statement.links.items()
        if before in rows and after in rows
        for kind, lag in relations
    ]
    project = replace(
        statement.frame,
        activities=list(statement.activities.values()),
        links=links,
        own_calendars={rows[key]: own for key, own in statement.own_calendars.items()},
        summary_efforts=frozenset(rows[key] for key in statement.summary_efforts),
        summaries=(),
        summary_links=(),
        junctions=0,
    )
    return _with_outline(project, statement, keys) if _outline_matters(statement) else project


def _outline_matters(statement: Statement) -> bool:
    headings = statement.headings
    if statement.summary_efforts or any(each.constraints for each in headings.values()):
        return True
    return bool(headings) and any(not headings.keys().isdisjoint(pair) for pair in statement.links)


def _with_outline(project: Project, statement: Statement, keys: Sequence[str]) -> Project:
    outline = _outline(statement, keys)
    dates = [statement.row(key).constraints for key in keys]
    activities = list(project.activities)
    if any(heading.constraints for heading in statement.headings.values()):
        for row, activity in enumerate(activities):
            activities[row] = activity._replace(constraints=inherited(dates, row, outline))

    loose = {row for row, activity in enumerate(activities) if _is_loose(activity)}
    passed = links_between_work(outline, project.links, keys, loose, project.name, Diagnostics())
    summaries = outline.summaries(keys, keys)
    project = replace(project, activities=activities, links=passed.links, summaries=summaries)
    return with_junctions(project, passed.summary_links)


def _outline(statement: Statement, keys: Sequence[str]) -> Outline:
    rows = {key: row for row, key in enumerate(keys)}
    above = {key: [rows[each] for each in statement.ancestors(key)] for key in statement.headings}
    members: dict[int, list[int]] = {rows[key]: [] for key in statement.headings}
    parents: list[int | None] = []
    for row, key in enumerate(keys):
        parent = statement.parents.get(key)
        # A summary that has come to lie beneath itself goes to the top.
        has_parent = parent in above and key != parent and row not in above[parent or ""]
        parents.append(rows[parent] if parent and has_parent else None)

    outline = Outline(parents, list(range(len(statement.activities))), members)
    for row in outline.work:
        for summary in outline.ancestors(row):
            members[summary].append(row)
    manual = {rows[key] for key, heading in statement.headings.items() if heading.is_manual}
    return replace(outline, sealed=manual)


def _is_loose(activity: Activity) -> bool:
    """Whether it may not wait for its links, and so passes no summary's link on."""
    is_forced = activity.constraints is not None and activity.constraints.forced is not None
    return is_forced or activity.progress is not None or activity.kind == LEVEL_OF_EFFORT
