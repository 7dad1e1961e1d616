"""A schedule as elements of MS Project XML, in the order of Microsoft's schema."""

from collections import defaultdict
from xml.etree.ElementTree import Element

from cpmopt.analysis.site import demands
from cpmopt.cpm.actuals import minutes_done
from cpmopt.cpm.clock import clock
from cpmopt.model.calendar import ELAPSED, Calendar
from cpmopt.model.project import Activity, Constraints, Summary
from cpmopt.model.time import Instant, Minutes
from cpmopt.readers.formats.ms.nodes import TENTHS
from cpmopt.readers.formats.ms.read import NAMESPACE, TEXT_1
from cpmopt.readers.formats.ms.tasks import LINK_TYPES
from cpmopt.reports.export.ms.elements import (
    CENTS,
    NO_CALENDAR,
    add,
    add_calendar,
    fill,
    length,
    stamp,
)
from cpmopt.reports.export.ms.identities import Identities, numbered, own_rows
from cpmopt.reports.export.ms.logic import DAYS, ELAPSED_DAYS, Logic
from cpmopt.reports.export.ms.resources import add_resource, machines
from cpmopt.reports.outline import outline_rows
from cpmopt.results.schedule import Schedule, Timing

_PROJECT_2010 = 14
_FIXED_DURATION = 1  # a type of task
_WHOLE_PROJECT = "0"  # the id of the summary task above all others
_CODE_LENGTH = 3  # of a currency


class Writer:
    def __init__(self, schedule: Schedule, timing: Timing, logic: Logic) -> None:
        self.columns = schedule.columns
        self.timing = timing
        self.project = timing.project
        self.logic = logic

        self.identities = Identities(self.project)
        self.own_rows = own_rows(self.project, self.identities)
        folded = set(self.own_rows.values())
        self.rows = [
            row
            for row in outline_rows(self.project)
            if isinstance(row.item, Summary) or row.item not in folded
        ]

        # Activities are known by their numbers, and summaries by their ids.
        wishes = dict(self._former_uid(row.item) for row in self.rows)
        self.task_uids = numbered(wishes, self.identities.tasks.values())
        for summary, index in self.own_rows.items():
            self.task_uids[index] = self.task_uids.get(summary, 0)
        calendars = (each for each in self.project.calendars() if each is not ELAPSED)
        self.calendar_uids = numbered(
            {each: self.identities.calendars.get(each.name, "") for each in calendars}
        )

    def _former_uid(self, item: int | Summary) -> tuple[int | str, str]:
        if isinstance(item, Summary):
            return item.id, self.identities.tasks.get(item.id, "")
        activity = self.project.activities[item]
        is_uid = self.identities.tasks or activity.key != activity.id
        return item, activity.key if is_uid else ""

    def project_element(self) -> Element:
        project = self.project
        critical_days = project.rules.critical_float // project.calendar.day_minutes
        is_code = len(project.currency) == _CODE_LENGTH and project.currency.isupper()
        root = Element("Project", xmlns=NAMESPACE)
        fill(
            root,
            SaveVersion=_PROJECT_2010,
            Title=project.name,
            ScheduleFromStart=True,
            StartDate=stamp(project.start),
            FinishDate=stamp(max(self.timing.planned.finish)),
            CriticalSlackLimit=critical_days or None,
            CurrencySymbol=project.currency or None,
            CurrencyCode=project.currency if is_code else None,
            CalendarUID=self.calendar_uids.get(project.calendar, 1),
            MinutesPerDay=project.calendar.day_minutes,
            MinutesPerWeek=project.calendar.week_minutes,
            DaysPerMonth=20,
            HonorConstraints=self.logic.honours_constraints,
            MultipleCriticalPaths=project.rules.open_ends == "critical" or None,
            StatusDate=stamp(project.data_date or project.status_date),
        )

        fields = add(root, "ExtendedAttributes")
        add(fields, "ExtendedAttribute", FieldID=TEXT_1, FieldName="Text1", Alias="Activity ID")
        calendars = add(root, "Calendars")
        for calendar, uid in self.calendar_uids.items():
            add_calendar(calendars, calendar, uid)
        self._add_tasks(add(root, "Tasks"))
        self._add_resources(add(root, "Resources"), add(root, "Assignments"))
        return root

    def _add_tasks(self, tasks: Element) -> None:
        if _WHOLE_PROJECT in self.own_rows or self.identities.has_whole_project:
            members = tuple(range(len(self.project.activities)))
            whole = Summary(_WHOLE_PROJECT, self.project.name, None, members)
            self._fill_summary(add(tasks, "Task", UID=0, ID=0, Name=whole.name), whole, -1)

        for number, (item, depth) in enumerate(self.rows, 1):
            own = self.project.activities[item] if isinstance(item, int) else item
            uid = self.task_uids[item if isinstance(item, int) else item.id]
            task = add(tasks, "Task", UID=uid, ID=number, Name=own.name or own.id)
            if isinstance(item, Summary):
                self._fill_summary(task, item, depth)
            else:
                self._fill_activity(task, item, depth)
                self._add_links(task, item)
            add(task, "ExtendedAttribute", FieldID=TEXT_1, Value=own.id)
            if isinstance(item, int):
                self._add_baseline(task, item)

    def _add_baseline(self, task: Element, index: int) -> None:
        start = self.project.baseline_starts.get(index)
        finish = self.project.baselines.get(index)
        if start is not None or finish is not None:
            add(task, "Baseline", Number=0, Start=stamp(start), Finish=stamp(finish))

    def _cents(self, index: int) -> int:
        return round(CENTS * (self.columns["cost"][index] or 0))

    def _fill_summary(self, task: Element, summary: Summary, depth: int) -> None:
        planned = self.timing.planned
        start = min(planned.start[index] for index in summary.members)
        finish = max(planned.finish[index] for index in summary.members)
        own = self.own_rows.get(summary.id)
        dates = None if own is None else self.project.activities[own].constraints
        is_manual = bool(dates and dates.manual)
        if own is not None and is_manual:
            start, finish = planned.start[own], planned.finish[own]

        position = clock(self.project.calendar).position
        fill(
            task,
            Manual=is_manual or None,
            OutlineLevel=depth + 1,
            Start=stamp(start),
            Finish=stamp(finish),
            Duration=length(position(finish) - position(start)),
            Summary=True,
            FixedCost=None if own is None else self._cents(own),
        )
        if own is not None and is_manual:
            self._add_links(task, own)

    def _fill_activity(self, task: Element, index: int, depth: int) -> None:
        timing = self.timing
        activity = self.project.activities[index]
        dates = activity.constraints or Constraints()
        left = timing.durations[index]
        done = minutes_done(self.project, index)

        is_under_way = activity.progress and not activity.finished
        early = timing.early if activity.progress else timing.planned
        tenths_a_day = TENTHS * activity.calendar.day_minutes
        constraint = self.logic.constraint(index)
        delay = self.logic.delay(index)

        fill(
            task,
            Manual=dates.manual,
            Type=_FIXED_DURATION,
            OutlineLevel=depth + 1,
            Start=stamp(timing.planned.start[index]),
            Finish=stamp(timing.planned.finish[index]),
            Duration=length(left + done),
            DurationFormat=ELAPSED_DAYS if activity.calendar is ELAPSED else DAYS,
            Stop=stamp(self._stop(index)) if is_under_way else None,
            Resume=stamp(timing.to_come.start[index]) if is_under_way else None,
            Milestone=left + done == 0,
            Summary=False,
            Critical=self.columns["critical"][index],
            EarlyStart=stamp(early.start[index]),
            EarlyFinish=stamp(timing.planned.finish[index]),
            LateStart=stamp(timing.late.start[index]),
            LateFinish=stamp(timing.late.finish[index]),
            FreeSlack=round(self.columns["free_float"][index] * tenths_a_day),
            TotalSlack=round(self.columns["total_float"][index] * tenths_a_day),
            FixedCost=self._cents(index),
            PercentComplete=_percent_complete(activity, done, left),
            ActualStart=stamp(activity.actual("S")),
            ActualFinish=stamp(activity.actual("F")),
            ActualDuration=length(done),
            RemainingDuration=length(left),
            ConstraintType=constraint.type,
            CalendarUID=self._task_calendar(activity.calendar),
            ConstraintDate=stamp(constraint.date),
            Deadline=None if dates.forced == "finish" else stamp(dates.finish_by),
            LevelingDelay=delay,
            LevelingDelayFormat=ELAPSED_DAYS if delay else None,
        )

    def _stop(self, index: int) -> Instant:
        """When the part of an activity that is done ended."""
        activity = self.project.activities[index]
        start = activity.actual("S") or 0
        done = minutes_done(self.project, index)
        own = clock(activity.calendar)
        stop = own.finish_at(own.position(start) + done) if done else start
        return min(stop, self.timing.to_come.start[index])

    def _task_calendar(self, calendar: Calendar) -> int:
        """The UID of a task's calendar. A task on the project's calendar names none."""
        if calendar is self.project.calendar:
            return NO_CALENDAR
        return self.calendar_uids.get(calendar, NO_CALENDAR)

    def _add_links(self, task: Element, index: int) -> None:
        for link in self.logic.links_into(index):
            lag = self.logic.lag(link)
            add(
                task,
                "PredecessorLink",
                PredecessorUID=self.task_uids[link.before],
                Type=LINK_TYPES.index(link.type),
                LinkLag=lag.amount,
                LagFormat=lag.format,
            )

    def _add_resources(self, resources: Element, assignments: Element) -> None:
        needs = list(map(demands, self.project.to_do, self.columns["crew"]))
        totals: dict[str, float] = defaultdict(float)
        for need in needs:
            for name, units in need.items():
                totals[name] += units
        wishes = {name: self.identities.resources.get(name, "") for name in totals}
        uids = numbered(wishes, self.identities.taken_by_resources)
        plant = machines(self.project)
        for name, uid in uids.items():
            add_resource(resources, self.project, name, uid, totals[name], is_machine=name in plant)

        for index, need in enumerate(needs):
            left = self.timing.durations[index]
            done = minutes_done(self.project, index)
            for name, units in need.items():
                add(
                    assignments,
                    "Assignment",
                    UID=len(assignments) + 1,
                    TaskUID=self.task_uids[index],
                    ResourceUID=uids[name],
                    Finish=stamp(self.timing.planned.finish[index]),
                    RemainingWork=length(units * left),
                    Start=stamp(self.timing.planned.start[index]),
                    Units=f"{units:.6f}",
                    Work=length(units * (left + done)),
                )


def _percent_complete(activity: Activity, done: Minutes, left: Minutes) -> int:
    """The share of the duration that is done. Only finished work is rounded up to 100."""
    if activity.finished:
        return 100
    return min(99, round(100 * done / (left + done or 1)))
