"""The 14 points of the US Defense Contract Management Agency's schedule assessment.

They count incomplete activities, without summaries, level of effort and milestones.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from cpmopt.cpm.clock import clock, offset
from cpmopt.cpm.junctions import without_junctions
from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import Placement
from cpmopt.cpm.progress import remaining
from cpmopt.cpm.schedule import build_schedule
from cpmopt.model.calendar import to_datetime
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity, Link, Project
from cpmopt.results.audit import Audit, Check
from cpmopt.support.numbers import tidy

THRESHOLDS: Mapping[str, float] = {
    "logic": 5,
    "leads": 0,
    "lags": 5,
    "fs_links": 90,
    "hard_constraints": 5,
    "high_float": 5,
    "high_float_days": 44,
    "negative_float": 0,
    "high_duration": 5,
    "high_duration_days": 44,
    "invalid_dates": 0,
    "resources": 0,
    "missed": 5,
    "cpli": 0.95,
    "bei": 0.95,
}
TEST_DELAY = 600  # days
_NO_DATE = "There is no data date. Give --data-date."


def audit(project: Project, thresholds: Mapping[str, float]) -> Audit:
    auditor = _Auditor(project, {**THRESHOLDS, **thresholds})
    checks = tuple(Check(number, *fields) for number, fields in enumerate(auditor.points(), 1))
    schedule = auditor.schedule
    return Audit(
        command="check",
        notices=schedule.notices,
        checks=checks,
        schedule=without_junctions(schedule),
    )


class _Auditor:
    def __init__(self, project: Project, limits: Mapping[str, float]) -> None:
        self.project, self.limits, self.activities = project, limits, project.to_do
        self.schedule = build_schedule(project, deadline=project.contract.deadline)
        self.columns = self.schedule.columns
        self.work = [
            i
            for i, each in enumerate(self.activities)
            if not each.kind and self.columns["duration"][i]
        ]
        self.open = [index for index in self.work if not self.activities[index].finished]
        self.links = [
            link
            for link in project.links
            if not self.activities[link.after].finished
            and LEVEL_OF_EFFORT
            not in (self.activities[link.before].kind, self.activities[link.after].kind)
        ]

    def points(self) -> Iterator[tuple[Any, ...]]:
        activities, limits, floats = self.activities, self.limits, self.columns["total_float"]
        linked = {link.before for link in self.project.links} & {
            k.after for k in self.project.links
        }
        yield self._share(
            "logic", "Missing predecessor or successor", self.open, lambda i: i not in linked
        )
        yield self._share("leads", "Leads", self.links, lambda link: _lag(link) < 0)
        yield self._share("lags", "Lags", self.links, lambda link: _lag(link) > 0)
        yield self._share(
            "fs_links", "Finish-to-start links", self.links, lambda link: link.type != "FS"
        )
        yield self._share(
            "hard_constraints", "Hard constraints", self.open, lambda i: _hard(activities[i])
        )
        days = limits["high_float_days"]
        yield self._share(
            "high_float", f"Float over {days:g} days", self.open, lambda i: floats[i] > days
        )
        yield self._share("negative_float", "Negative float", self.open, lambda i: floats[i] < 0)
        long, left = limits["high_duration_days"], self.columns["remaining_duration"]
        yield self._share(
            "high_duration", f"Duration over {long:g} days", self.open, lambda i: left[i] > long
        )
        dated = self.project.data_date is not None
        yield self._share(
            "invalid_dates",
            "Invalid dates",
            self.work * dated,
            self._invalid,
            None if dated else _NO_DATE,
        )
        loaded = any(_loaded(activities[index]) for index in self.work)
        note = None if loaded else "No activity has resources or costs."
        yield self._share(
            "resources",
            "No resources or cost",
            self.open * loaded,
            lambda i: not _loaded(activities[i]),
            note,
        )
        due, note = self._due()
        yield self._share("missed", "Finished later than baseline", due, self._missed, note)
        yield self._critical_path_test()
        yield self._path_length_index()
        done = sum(activities[index].finished for index in self.work)
        late = self._names([index for index in due if not activities[index].finished])
        yield self._index(
            "bei", "Baseline execution index", done / len(due) if due else None, late, note
        )

    def _names(self, items: Sequence[int | Link]) -> tuple[str, ...]:
        ids = self.columns["id"]
        return tuple(
            ids[i] if isinstance(i, int) else f"{ids[i.before]}>{ids[i.after]}" for i in items
        )

    def _share(
        self,
        name: str,
        title: str,
        among: Sequence[Any],
        offends: Callable[[Any], bool],
        note: str | None = None,
    ) -> tuple[Any, ...]:
        limit, floor = self.limits[name], name == "fs_links"
        text = f"{'>=' if floor else '<='} {limit:g}%"
        if not among:
            return name, title, "not assessed", None, text, (), note or "There is nothing to count."
        offenders = self._names(list(filter(offends, among)))
        value = tidy(100 * (len(among) - len(offenders) if floor else len(offenders)) / len(among))
        passes = value >= limit if floor else value <= limit
        return name, title, "pass" if passes else "fail", value, text, offenders

    def _index(
        self,
        name: str,
        title: str,
        value: float | None,
        offenders: tuple[str, ...],
        note: str | None,
    ) -> tuple[Any, ...]:
        text = f">= {self.limits[name]:g}"
        if value is None:
            return name, title, "not assessed", None, text, (), note
        return (
            name,
            title,
            "pass" if value >= self.limits[name] else "fail",
            tidy(value),
            text,
            offenders,
        )

    def _invalid(self, index: int) -> bool:
        """Computed forecasts are never in the past, but those that a program saved may be."""
        activity, now, origin = (
            self.activities[index],
            self.project.data_date or 0,
            self.project.origin,
        )
        actuals = activity.progress[:2] if activity.progress else ()
        forecast = origin.saved.get(activity.id, ("",))[0] if origin else ""
        stale = "" < forecast < to_datetime(now).isoformat(timespec="minutes")
        return stale or any(instant is not None and instant > now for instant in actuals)

    def _due(self) -> tuple[list[int], str | None]:
        now, baselines = self.project.data_date, self.project.baselines
        if not baselines:
            return [], "There is no baseline. Add a column baseline_finish."
        if now is None:
            return [], _NO_DATE
        due = [index for index in self.work if baselines.get(index, now + 1) <= now]
        return due, None if due else "Nothing was due by the data date."

    def _missed(self, index: int) -> bool:
        assert self.schedule.timing
        position = clock(self.activities[index].calendar).position
        return position(self.schedule.timing.planned.finish[index]) > position(
            self.project.baselines[index]
        )

    def _critical_path_test(self) -> tuple[Any, ...]:
        """Delay the critical path's first activity, and see whether its last one follows."""
        head = "critical_path", "Critical path test"
        number = {name: index for index, name in enumerate(self.columns["id"])}
        chain = [number[name] for name in self.schedule.critical_path]
        if not chain:
            return *head, "not assessed", None, "moves", (), "No work remains."
        placement = Placement.of(remaining(self.project))
        before, own = forward(placement), placement.network.clocks[chain[0]]
        later = own.start_at(
            own.position(before[2 * chain[0]]) + TEST_DELAY * own.calendar.day_minutes
        )
        after = forward(placement, holds={chain[0]: later})
        stuck = [index for index in chain if after[2 * index + 1] == before[2 * index + 1]]
        if chain[-1] in stuck:
            return *head, "fail", None, "moves", self._names(stuck[:1])
        return *head, "pass", None, "moves"

    def _path_length_index(self) -> tuple[Any, ...]:
        project, title = self.project, "Critical path length index"
        last = self.schedule.critical_path[-1:]
        index = self.columns["id"].index(last[0]) if last else 0
        now = max(0, offset(project.calendar, project.start, project.data_date or project.start))
        length = (self.schedule.duration or 0) - now
        if not last or length <= 0:
            return self._index("cpli", title, None, (), "No work remains.")
        if project.contract.deadline is None and not _hard(self.activities[index]):
            return self._index(
                "cpli", title, None, (), "There is no finish to aim at. Give --deadline."
            )
        slack = self.columns["total_float"][index]
        return self._index("cpli", title, (length + slack) / length, last * (slack < 0), None)


def _lag(link: Link) -> float:
    return link.lag.minutes + link.lag.percent if link.lag else 0


def _hard(activity: Activity) -> bool:
    dates = activity.constraints
    return dates is not None and (dates.start_by, dates.finish_by) != (None, None)


def _loaded(activity: Activity) -> bool:
    each = activity.estimate
    return any(
        (each.work, each.crew, each.resources, each.normal_cost, each.running_cost, each.options)
    )
