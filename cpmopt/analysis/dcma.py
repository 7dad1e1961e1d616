"""The 14 points of the US Defense Contract Management Agency's schedule assessment.

They count incomplete activities, without summaries, level of effort and milestones.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from cpmopt.cpm.clock import clock, offset
from cpmopt.cpm.junctions import split_links, without_junctions
from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import Placement
from cpmopt.cpm.progress import remaining
from cpmopt.cpm.schedule import build_schedule
from cpmopt.model.calendar import to_datetime
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity, Link, Project
from cpmopt.model.time import Days
from cpmopt.results.audit import Audit, Check
from cpmopt.support.numbers import tidy

# Percentages, except for the days and the last two, which are ratios.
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
TEST_DELAY: Days = 600  # by which the critical path test delays the first activity

_NO_DATE = "There is no data date. Give --data-date."
_NO_WORK = "No work remains."


def audit(project: Project, thresholds: Mapping[str, float]) -> Audit:
    """Assess a project's schedule, with some of the usual thresholds replaced."""
    auditor = _Auditor(project, {**THRESHOLDS, **thresholds})
    checks = (
        auditor.logic(),
        auditor.leads(),
        auditor.lags(),
        auditor.link_types(),
        auditor.hard_constraints(),
        auditor.high_float(),
        auditor.negative_float(),
        auditor.high_duration(),
        auditor.invalid_dates(),
        auditor.resources(),
        auditor.missed_activities(),
        auditor.critical_path_test(),
        auditor.critical_path_length_index(),
        auditor.baseline_execution_index(),
    )

    return Audit(
        command="check",
        notices=auditor.schedule.notices,
        checks=checks,
        schedule=without_junctions(auditor.schedule),
    )


class _Point(NamedTuple):
    """One of the 14 points, with the threshold that it is held to."""

    number: int
    name: str
    title: str
    threshold: float = 0
    limit: str = ""  # as it is shown
    is_floor: bool = False  # whether the value must reach the threshold, or stay within it

    def verdict(self, passes: bool, value: float | None, offenders: Sequence[str]) -> Check:
        return Check(
            number=self.number,
            name=self.name,
            title=self.title,
            status="pass" if passes else "fail",
            value=value,
            limit=self.limit,
            offenders=tuple(offenders),
        )

    def not_assessed(self, why: str) -> Check:
        return Check(self.number, self.name, self.title, "not assessed", None, self.limit, note=why)

    def measured(self, value: float, offenders: Sequence[str]) -> Check:
        """The verdict on a value against the threshold."""
        passes = value >= self.threshold if self.is_floor else value <= self.threshold
        return self.verdict(passes, tidy(value), offenders)

    def counted(self, offenders: Sequence[str], among: int) -> Check:
        """The verdict on the percentage that offends, or for a floor on that which does not."""
        if not among:
            return self.not_assessed("There is nothing to count.")
        count = among - len(offenders) if self.is_floor else len(offenders)
        return self.measured(tidy(100 * count / among), offenders)


class _Auditor:
    """Has a method for each point, in the assessment's order."""

    def __init__(self, project: Project, thresholds: Mapping[str, float]) -> None:
        self.project = project
        self.thresholds = thresholds
        self.activities = project.to_do
        self.schedule = build_schedule(project, deadline=project.contract.deadline)
        self.columns = self.schedule.columns

        durations = self.columns["duration"]
        self.now = self.project.data_date or self.project.status_date
        self.work = [i for i, each in enumerate(self.activities) if not each.kind and durations[i]]
        self.incomplete = [index for index in self.work if not self.activities[index].finished]
        direct, self.bundles = split_links(project)
        self.links = [link for link in direct if self._is_counted(link)]

    def logic(self) -> Check:
        """Open ends, apart from the job's one start and its one finish."""
        point = self._percentage(1, "logic", "Missing predecessor or successor")
        with_successor = {link.before for link in self.project.links}
        with_predecessor = {link.after for link in self.project.links}
        first, last = self._ends_of_job()
        linked = (with_predecessor | {first}) & (with_successor | {last})
        return self._of_incomplete(point, (i for i in self.incomplete if i not in linked))

    def leads(self) -> Check:
        point = self._percentage(2, "leads", "Leads")
        return self._of_links(point, lambda link: _signed_lag(link) < 0)

    def lags(self) -> Check:
        point = self._percentage(3, "lags", "Lags")
        return self._of_links(point, lambda link: _signed_lag(link) > 0)

    def link_types(self) -> Check:
        point = self._percentage(4, "fs_links", "Finish-to-start links", is_floor=True)
        return self._of_links(point, lambda link: link.type != "FS")

    def hard_constraints(self) -> Check:
        point = self._percentage(5, "hard_constraints", "Hard constraints")
        held = (i for i in self.incomplete if _has_hard_constraint(self.activities[i]))
        return self._of_incomplete(point, held)

    def high_float(self) -> Check:
        most = self.thresholds["high_float_days"]
        point = self._percentage(6, "high_float", f"Float over {most:g} days")
        floats = self.columns["total_float"]
        return self._of_incomplete(point, (i for i in self.incomplete if floats[i] > most))

    def negative_float(self) -> Check:
        point = self._percentage(7, "negative_float", "Negative float")
        floats = self.columns["total_float"]
        return self._of_incomplete(point, (i for i in self.incomplete if floats[i] < 0))

    def high_duration(self) -> Check:
        most = self.thresholds["high_duration_days"]
        point = self._percentage(8, "high_duration", f"Duration over {most:g} days")
        left = self.columns["remaining_duration"]
        return self._of_incomplete(point, (i for i in self.incomplete if left[i] > most))

    def invalid_dates(self) -> Check:
        """Actual dates after the data date, and forecasts before it. Finished work counts too."""
        point = self._percentage(9, "invalid_dates", "Invalid dates")
        now = self.now
        if now is None:
            return point.not_assessed(_NO_DATE)

        invalid = (i for i in self.work if self._has_invalid_date(self.activities[i], now))
        return point.counted(self._ids(invalid), among=len(self.work))

    def resources(self) -> Check:
        point = self._percentage(10, "resources", "No resources or cost")
        loaded = {index for index in self.work if _is_loaded(self.activities[index])}
        if not loaded:
            return point.not_assessed("No activity has resources or costs.")
        return self._of_incomplete(point, (i for i in self.incomplete if i not in loaded))

    def missed_activities(self) -> Check:
        """Of the work that was due by the data date, that which finishes after its baseline."""
        point = self._percentage(11, "missed", "Finished later than baseline")
        due = self._due()
        if not due:
            return point.not_assessed(self._why_nothing_is_due())
        return point.counted(self._ids(filter(self._misses_baseline, due)), among=len(due))

    def critical_path_test(self) -> Check:
        """Delay the critical path's first activity, and see whether its last one follows."""
        point = _Point(12, "critical_path", "Critical path test", limit="moves")
        number = {name: index for index, name in enumerate(self.columns["id"])}
        chain = [number[name] for name in self.schedule.critical_path]
        if not chain:
            return point.not_assessed(_NO_WORK)

        first, last = chain[0], chain[-1]
        placement = Placement.of(remaining(self.project))
        own = placement.network.clocks[first]
        before = forward(placement)
        delayed = own.position(before[2 * first]) + TEST_DELAY * own.calendar.day_minutes
        after = forward(placement, holds={first: own.start_at(delayed)})

        unmoved = [index for index in chain if after[2 * index + 1] == before[2 * index + 1]]
        if last in unmoved:
            return point.verdict(passes=False, value=None, offenders=self._ids(unmoved[:1]))
        return point.verdict(passes=True, value=None, offenders=())

    def critical_path_length_index(self) -> Check:
        """The days that are left until the target finish, over those that the path needs."""
        point = self._ratio(13, "cpli", "Critical path length index")
        project = self.project
        elapsed = offset(project.calendar, project.start, self.now or project.start)
        length = (self.schedule.duration or 0) - max(0, elapsed)
        if not self.schedule.critical_path or length <= 0:
            return point.not_assessed(_NO_WORK)

        last_id = self.schedule.critical_path[-1]
        last = self.columns["id"].index(last_id)
        if project.contract.deadline is None and not _has_hard_constraint(self.activities[last]):
            return point.not_assessed("There is no finish to aim at. Give --deadline.")

        total_float = self.columns["total_float"][last]
        offenders = [last_id] if total_float < 0 else []
        return point.measured((length + total_float) / length, offenders)

    def baseline_execution_index(self) -> Check:
        """How many activities are finished, over how many were due by the data date."""
        point = self._ratio(14, "bei", "Baseline execution index")
        due = self._due()
        if not due:
            return point.not_assessed(self._why_nothing_is_due())

        finished = len(self.work) - len(self.incomplete)
        overdue = (index for index in due if not self.activities[index].finished)
        return point.measured(finished / len(due), self._ids(overdue))

    def _percentage(self, number: int, name: str, title: str, *, is_floor: bool = False) -> _Point:
        threshold = self.thresholds[name]
        relation = ">=" if is_floor else "<="
        return _Point(number, name, title, threshold, f"{relation} {threshold:g}%", is_floor)

    def _ratio(self, number: int, name: str, title: str) -> _Point:
        threshold = self.thresholds[name]
        return _Point(number, name, title, threshold, f">= {threshold:g}", is_floor=True)

    def _ends_of_job(self) -> tuple[int | None, int | None]:
        """The open start that comes first, and the open finish that comes last.

        Either may be a milestone or finished work, which then excuses nothing else. An activity
        without any link is neither, unless it is the whole job.
        """
        activities = self.activities
        job = {index for index, each in enumerate(activities) if each.kind != LEVEL_OF_EFFORT}
        if len(job) == 1:
            return min(job), min(job)

        links = [link for link in self.project.links if link.before in job and link.after in job]
        leaders = {link.before for link in links}
        followers = {link.after for link in links}
        starts, finishes = self.columns["early_start"], self.columns["early_finish"]
        counted = set(self.incomplete)

        def rank(time: float, index: int) -> tuple[float, bool, float, int]:
            # Of equals, a milestone is the job's end, and then the more critical activity.
            return time, index in counted, self.columns["total_float"][index] or 0, index

        first = min(leaders - followers, key=lambda i: rank(starts[i], i), default=None)
        last = min(followers - leaders, key=lambda i: rank(-finishes[i], i), default=None)
        return first, last

    def _ids(self, indices: Iterable[int]) -> list[str]:
        return [self.activities[index].id for index in indices]

    def _of_incomplete(self, point: _Point, offenders: Iterable[int]) -> Check:
        """The verdict on these as a share of the incomplete activities."""
        return point.counted(self._ids(offenders), among=len(self.incomplete))

    def _of_links(self, point: _Point, offends: Callable[[Link], bool]) -> Check:
        """The verdict on the links that offend, as a share of those that are counted."""
        pairs = [(link.before, link.after) for link in filter(offends, self.links)]
        for bundle in self.bundles:
            for link in filter(offends, bundle.links):
                pairs += ((link.before, after) for after in bundle.afters)

        names = [">".join(self._ids(pair)) for pair in pairs]
        count = len(self.links) + sum(bundle.size for bundle in self.bundles)
        return point.counted(names, among=count)

    def _is_counted(self, link: Link) -> bool:
        before, after = self.activities[link.before], self.activities[link.after]
        return not after.finished and LEVEL_OF_EFFORT not in (before.kind, after.kind)

    def _has_invalid_date(self, activity: Activity, now: int) -> bool:
        actuals = activity.actual("S"), activity.actual("F")
        if any(instant is not None and instant > now for instant in actuals):
            return True

        # Computed forecasts are never in the past, but those that a program saved may be.
        origin = self.project.origin
        if origin is None or activity.id not in origin.saved:
            return False
        early_start, early_finish, *_ = origin.saved[activity.id]
        forecast = early_start or early_finish
        return bool(forecast) and forecast < to_datetime(now).isoformat(timespec="minutes")

    def _due(self) -> list[int]:
        """The work that the baseline has finished by the data date."""
        now = self.now
        baselines = self.project.baselines
        if now is None:
            return []
        return [index for index in self.work if index in baselines and baselines[index] <= now]

    def _why_nothing_is_due(self) -> str:
        if not self.project.baselines:
            return "There is no baseline. Add a column baseline_finish."
        if self.now is None:
            return _NO_DATE
        return "Nothing was due by the data date."

    def _misses_baseline(self, index: int) -> bool:
        assert self.schedule.timing
        finish = self.schedule.timing.planned.finish[index]
        position = clock(self.activities[index].calendar).position
        return position(finish) > position(self.project.baselines[index])


def _signed_lag(link: Link) -> float:
    """A number with the sign of the link's lag, which is in minutes or else in percent."""
    return link.lag.minutes + link.lag.percent if link.lag else 0


def _has_hard_constraint(activity: Activity) -> bool:
    """Whether a date keeps it from slipping."""
    constraints = activity.constraints
    if constraints is None:
        return False
    return constraints.start_by is not None or constraints.finish_by is not None


def _is_loaded(activity: Activity) -> bool:
    """Whether it has any resource or cost."""
    estimate = activity.estimate
    has_resources = estimate.work or estimate.crew or estimate.resources
    has_cost = estimate.normal_cost or estimate.running_cost or estimate.options
    return bool(has_resources or has_cost)
