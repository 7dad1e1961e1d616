"""Two revisions side by side: the changes, the slip and its causes, and what else moved."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import fsum

from cpmopt.analysis.diff import other_changes, work_edits
from cpmopt.analysis.diff.attribution import Attribution
from cpmopt.analysis.diff.calendar_edits import calendar_edits
from cpmopt.analysis.diff.constraint_edits import constraint_edits, early_start_edits
from cpmopt.analysis.diff.edits import Edit
from cpmopt.analysis.diff.logic_edits import LINK_RULES, Logic
from cpmopt.analysis.diff.matching import Revisions, likely_renames, matching_notices
from cpmopt.analysis.diff.trial import Assemble
from cpmopt.analysis.saved_dates import checked_schedule
from cpmopt.cpm.clock import offset, snap
from cpmopt.cpm.junctions import without_junctions
from cpmopt.model.calendar import DAY
from cpmopt.model.costs import direct_cost
from cpmopt.model.project import LEVEL_OF_EFFORT, Project
from cpmopt.results.diff import Alteration, Diff, Match, Move
from cpmopt.results.schedule import Schedule, Times
from cpmopt.support.numbers import tidy
from cpmopt.support.wording import listed

MONEY_PLACES = 2


def compare(old: Project, new: Project, assemble: Assemble) -> Diff:
    """`assemble` makes a project of a statement, as the readers do of a file."""
    before, after = (without_junctions(checked_schedule(each)) for each in (old, new))
    was, now = _times(before), _times(after)
    revisions = Revisions(old, new)
    logic = Logic(revisions)
    job = range(min(old.start, new.start) // DAY, int(max(*was.finish, *now.finish) // DAY) + 1)

    steps = {
        "progress": list(work_edits.progress_edits(revisions)),
        "durations": list(work_edits.duration_edits(revisions)),
        "scope": [*early_start_edits(revisions), *logic.scope_edits()],
        "links": list(logic.link_edits()),
        "constraints": list(constraint_edits(revisions)),
        "calendars": list(calendar_edits(revisions, job)),
    }
    attribution = Attribution(revisions, logic, assemble)
    slip = attribution.between(max(was.finish), max(now.finish))
    _attribute(attribution, revisions, steps, slip)

    matches = _matches(revisions)
    moves = list(_moves(before, after, matches, attribution))
    costs = _cost(before), _cost(after)
    return Diff(
        command="diff",
        notices=(*_notices(before, after), *_doubts(revisions), *attribution.notices),
        finish_date_before=before.finish_date,
        finish_date=after.finish_date,
        duration_before=before.duration or 0,
        duration=after.duration or 0,
        slip=attribution.days(slip),
        causes={kind: attribution.days(minutes) for kind, minutes in attribution.minutes.items()},
        cost_before=costs[0],
        cost=costs[1],
        cost_change=tidy(round(costs[1] - costs[0], MONEY_PLACES)),
        added=len(revisions.added),
        removed=len(revisions.removed),
        drivers=tuple(attribution.drivers),
        milestones=_moved_milestones(after, moves),
        joined_path=tuple(_joined(before, after, matches)),
        left_path=tuple(_left(before, after, matches)),
        renames=tuple(likely_renames(revisions)),
        changes=tuple(_changes(revisions, steps)),
        old=before,
        new=after,
        matches=matches,
        moves=moves,
    )


def _times(schedule: Schedule) -> Times:
    assert schedule.timing
    return schedule.timing.planned


def _attribute(
    attribution: Attribution, revisions: Revisions, steps: dict[str, list[Edit]], slip: float
) -> None:
    old, new = revisions.old, revisions.new
    # With its calendars, all of the new revision has been carried over but some of its rules.
    carried = {name: getattr(new.frame.rules, name) for name in LINK_RULES}
    under_old_rules = replace(
        new, frame=replace(new.frame, rules=replace(old.frame.rules, **carried))
    )
    # A holiday that only the new revision has must not swallow the days of an earlier step.
    attribution.count_on((old if steps["calendars"] else new).frame.calendar)
    for kind, edits in steps.items():
        if kind != "calendars":
            attribution.take(kind, edits)
    attribution.count_on(new.frame.calendar)
    attribution.take("calendars", steps["calendars"], under_old_rules)

    other = attribution.minutes["other"] = snap(slip - sum(attribution.minutes.values()))
    rules = list(other_changes.rule_changes(revisions))
    if len(rules) > 1 and rules[0].field != "rules":
        names = ", ".join(change.field for change in rules)
        rules = [Alteration(None, names, "rules", None, None, "other")]
    attribution.name("other", [(change, other) for change in rules[:1]], other, 0)


def _changes(revisions: Revisions, steps: dict[str, list[Edit]]) -> Iterator[Alteration]:
    for edits in steps.values():
        for edit in edits:
            yield from edit.changes
    yield from other_changes.rule_changes(revisions)
    yield from other_changes.term_changes(revisions)
    yield from other_changes.row_changes(revisions)


def _notices(before: Schedule, after: Schedule) -> Iterator[str]:
    """Each file's notices under its role, and once if both have it."""
    for notice in dict.fromkeys((*before.notices, *after.notices)):
        if notice not in after.notices:
            yield type(notice)(f"OLD: {notice}")
        else:
            yield notice if notice in before.notices else type(notice)(f"NEW: {notice}")


def _doubts(revisions: Revisions) -> Iterator[str]:
    yield from matching_notices(revisions)
    old, new = revisions.old.frame, revisions.new.frame
    if old.data_date is not None and (new.data_date or old.data_date) < old.data_date:
        yield "The new revision's data date is before the old one's. Check the order of the two."
    added = (revisions.new.activities[key] for key in revisions.added)
    if begun := [activity.id for activity in added if activity.progress]:
        yield (
            f"Work has been done on {listed(begun)}, which the old revision lacks. Any time that "
            "it has taken counts as lost to progress, and only what remains of it as scope."
        )
    if unheld := other_changes.unheld_fields(revisions):
        yield f"Only the table gives {listed(unheld)}, so those are not compared."


def _matches(revisions: Revisions) -> list[Match]:
    """Those of the new revision's activities, in its order, and then those of the removed ones."""
    numbers = {key: index for index, key in enumerate(revisions.old.activities)}
    kept = (Match(numbers.get(key), index) for index, key in enumerate(revisions.new.activities))
    return [*kept, *(Match(numbers[key], None) for key in revisions.removed)]


def _moves(
    before: Schedule, after: Schedule, matches: Sequence[Match], attribution: Attribution
) -> Iterator[Move]:
    was, now = _times(before).finish, _times(after).finish
    for old, new in matches:
        if old is not None and new is not None:
            yield Move(
                id=after.columns["id"][new],
                name=after.columns["name"][new],
                finish_before=before.columns["finish"][old],
                finish=after.columns["finish"][new],
                finish_date_before=before.columns["finish_date"][old],
                finish_date=after.columns["finish_date"][new],
                slip=attribution.days(attribution.between(was[old], now[new])),
            )


def _moved_milestones(after: Schedule, moves: Sequence[Move]) -> tuple[Move, ...]:
    assert after.timing
    milestones = {
        each.id
        for each in after.timing.project.activities
        if each.duration == 0 and each.kind != LEVEL_OF_EFFORT
    }
    moved = (move for move in moves if move.id in milestones and move.has_moved)
    return tuple(sorted(moved, key=lambda move: (-abs(move.slip), -move.finish)))


def _joined(before: Schedule, after: Schedule, matches: Sequence[Match]) -> Iterator[str]:
    was, now = before.columns["on_longest_path"], after.columns["on_longest_path"]
    for old, new in matches:
        if new is not None and now[new] and (old is None or not was[old]):
            yield after.columns["id"][new]


def _left(before: Schedule, after: Schedule, matches: Sequence[Match]) -> Iterator[str]:
    assert after.timing
    was, now = before.columns["on_longest_path"], after.columns["on_longest_path"]
    for old, new in matches:
        if old is None or not was[old]:
            continue
        if new is None:
            yield before.columns["id"][old]
        elif not now[new] and not after.timing.project.activities[new].finished:
            yield after.columns["id"][new]


def _cost(schedule: Schedule) -> float:
    """The whole job's: running costs are paid for the time that has passed too."""
    assert schedule.timing
    project, terms = schedule.timing.project, schedule.timing.project.contract
    costs = []
    for activity, days in zip(project.activities, schedule.columns["duration"], strict=True):
        costs.append(direct_cost(activity, activity.duration or 0))
        costs.append((activity.estimate.running_cost or 0) * days)

    duration = schedule.duration or 0
    costs.append(terms.overhead * duration)
    if terms.contract_finish is not None:
        late = duration - offset(project.calendar, project.start, terms.contract_finish)
        costs.append(late * (terms.late_penalty if late > 0 else terms.early_bonus))
    return tidy(round(fsum(costs), MONEY_PLACES))
