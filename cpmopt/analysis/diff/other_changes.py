"""The changes that no step carries over: names, crews, costs, terms and rules."""

from collections.abc import Iterator
from math import isclose

from cpmopt.analysis.diff.edits import in_days, when_shown
from cpmopt.analysis.diff.logic_edits import LINK_RULES
from cpmopt.analysis.diff.matching import Revisions
from cpmopt.model.costs import own_cost
from cpmopt.model.project import Activity, Estimate, Limit, Option, Project
from cpmopt.model.statement import Statement
from cpmopt.model.uncertainty import Range
from cpmopt.results.diff import Alteration, Value
from cpmopt.support.numbers import tidy

PLACES = 6  # P6 and MS Project state hours, of which crews and man-days are long fractions
_ROUNDING = 2e-6  # by which two such numbers may differ and be the same
_FIELDS = [name for name in Estimate._fields if name not in ("option", "stays_near")]
_RATES = ("overhead", "late_penalty", "early_bonus", "supervision_rate")
_ESTIMATES = ("optimistic", "most_likely", "pessimistic")


def rule_changes(revisions: Revisions) -> Iterator[Alteration]:
    """The scheduling rules that differ. Their effect is the part of the slip called other."""
    was, now = (each.frame.rules.as_settings() for each in (revisions.old, revisions.new))
    for name in {**was, **now}:
        if was.get(name) != now.get(name) and name not in LINK_RULES:
            yield Alteration(None, None, name, was.get(name), now.get(name), "other")


def term_changes(revisions: Revisions) -> Iterator[Alteration]:
    was, now = _terms(revisions.old.frame), _terms(revisions.new.frame)
    for name in was:
        if was[name] != now[name]:
            kind = "constraints" if name == "deadline" else "costs"
            yield Alteration(None, None, name, was[name], now[name], kind)


def _terms(project: Project) -> dict[str, Value]:
    terms = project.contract
    return {
        "deadline": when_shown(project, terms.deadline),
        "contract_finish": when_shown(project, terms.contract_finish),
        **{name: getattr(terms, name) or None for name in _RATES},
        "peak_cost": _amounts_text(terms.peak_costs),
        "limits": "; ".join(_limit_text(limit, project) for limit in project.limits) or None,
    }


def _limit_text(limit: Limit, project: Project) -> str:
    ends = ("from", limit.first), ("to", limit.last)
    dates = (f" {word} {when_shown(project, at)}" for word, at in ends if abs(at) < float("inf"))
    return f"{limit.resource}={tidy(limit.units)}{''.join(dates)}"


def _amounts_text(amounts: tuple[tuple[str, float], ...] | None) -> str | None:
    pairs = sorted(amounts or ())
    return "; ".join(f"{name}:{tidy(round(amount, PLACES))}" for name, amount in pairs) or None


def unheld_fields(revisions: Revisions) -> list[str]:
    """The estimates that a table has and that a P6 or MS Project file beside it has on no row."""
    statements = revisions.old, revisions.new
    programs = [each for each in statements if each.frame.origin]
    if len(programs) != 1:
        return []

    def filled(statement: Statement) -> set[str]:
        estimates = {activity.estimate for activity in statement.activities.values()}
        return {name for each in estimates for name in _FIELDS if getattr(each, name) is not None}

    missing = set.union(*map(filled, statements)) - filled(programs[0])
    return [name for name in _FIELDS if name in missing]


def row_changes(revisions: Revisions) -> Iterator[Alteration]:
    """New names, and new estimates of crews, costs and ranges."""
    unheld = unheld_fields(revisions)
    old_ranges, new_ranges = (_ranges(each) for each in (revisions.old, revisions.new))
    for key, after in revisions.new.headings.items():
        before = revisions.old.headings.get(key)
        if before and before.name != after.name:
            yield _renamed(after.id, before.name, after.name)

    for key, was, now in revisions.both():
        if was.name != now.name:
            yield _renamed(now.id, was.name, now.name)
        if was.estimate != now.estimate:
            estimates = [_estimate(was), _estimate(now)]
            if "running_cost" in unheld:  # the program's file has it within the cost
                for estimate, each in zip(estimates, (was, now), strict=True):
                    estimate["normal_cost"] = own_cost(each, each.duration or 0)
            changes = _differing(now, estimates[0], estimates[1], "costs")
            yield from (change for change in changes if change.field not in unheld)
        if old_ranges.get(key) != new_ranges.get(key):
            three = _three(was, old_ranges.get(key)), _three(now, new_ranges.get(key))
            yield from _differing(now, *three, "durations")


def _renamed(own_id: str, before: str, after: str) -> Alteration:
    return Alteration(own_id, after or None, "name", before or None, after or None, "names")


def _differing(
    activity: Activity, was: dict[str, Value], now: dict[str, Value], kind: str
) -> Iterator[Alteration]:
    for name, before in was.items():
        after = now[name]
        if isinstance(before, int | float) and isinstance(after, int | float):
            is_same = isclose(before, after, rel_tol=0, abs_tol=_ROUNDING)
        else:
            is_same = (before or None) == (after or None)
        if not is_same:
            yield Alteration(activity.id, activity.name or None, name, before, after, kind)


def _estimate(activity: Activity) -> dict[str, Value]:
    """An estimate's fields as a user writes them."""
    shown: dict[str, Value] = {}
    for name in _FIELDS:
        value = getattr(activity.estimate, name)
        if value is None or isinstance(value, str):
            shown[name] = value
        elif name == "resources":
            shown[name] = _amounts_text(value)
        elif name == "options":
            shown[name] = "; ".join(_option_text(option, activity) for option in value)
        elif name.endswith("duration"):
            shown[name] = in_days(value, activity.calendar)
        else:
            shown[name] = tidy(round(value, PLACES))
    return shown


def _option_text(option: Option, activity: Activity) -> str:
    text = f"{in_days(option.duration, activity.calendar)}d at {tidy(option.cost)}"
    crew = f"crew {tidy(option.crew)}" if option.crew else None
    return ", ".join(filter(None, (text, crew, _amounts_text(option.resources))))


def _ranges(statement: Statement) -> dict[str, Range]:
    keys = list(statement.activities)
    return {keys[row]: own for row, own in statement.frame.uncertainty.estimates.ranges.items()}


def _three(activity: Activity, own: Range | None) -> dict[str, Value]:
    minutes = {name: own and getattr(own, name) for name in _ESTIMATES}
    shown = {name: each and in_days(each, activity.calendar) for name, each in minutes.items()}
    return {**shown, "distribution": own.distribution if own else None}
