"""Any schedule as MS Project XML. Elements are written in the order of Microsoft's schema."""

from xml.etree.ElementTree import Element, indent, tostring

from cpmopt.analysis.site import demands
from cpmopt.cpm.actuals import minutes_done
from cpmopt.cpm.clock import clock
from cpmopt.model.calendar import ELAPSED, Calendar
from cpmopt.model.project import Activity, Constraints, Summary
from cpmopt.model.time import Minutes
from cpmopt.readers.formats.ms.nodes import TENTHS
from cpmopt.readers.formats.ms.read import NAMESPACE
from cpmopt.readers.formats.ms.tasks import LINK_TYPES
from cpmopt.reports.export.ms_elements import NO_CALENDAR, add, add_calendar, fill, length, stamp
from cpmopt.reports.export.ms_logic import DAYS, ELAPSED_DAYS, Logic
from cpmopt.reports.export.outline import outline_rows
from cpmopt.results.schedule import Schedule, Timing
from cpmopt.support.wording import listed

_TEXT_1 = 188743731  # the field that carries the activity's own id
_PROJECT_2010 = 14
_FIXED_DURATION = 1  # a type of task
_WORK = 1  # a type of resource
_CENTS = 100


def ms_project(schedule: Schedule, timing: Timing) -> tuple[bytes, list[str]]:
    """The XML file, and notices of what it cannot hold."""
    logic = Logic(timing)
    root = _Writer(schedule, timing, logic).project_element()
    indent(root, " ")

    notices = [f"{what}: {listed(ids, 4)}." for what, ids in logic.losses.items()]
    if not timing.project.dated:
        notices.append("The project has no start date, so its XML starts in 2001. Give --start.")
    return tostring(root, "utf-8", xml_declaration=True), notices


class _Writer:
    def __init__(self, schedule: Schedule, timing: Timing, logic: Logic) -> None:
        self.columns = schedule.columns
        self.timing = timing
        self.project = timing.project
        self.logic = logic

        self.rows = outline_rows(self.project)
        self.task_uids = {
            row.item: uid for uid, row in enumerate(self.rows, 1) if isinstance(row.item, int)
        }
        self.calendar_uids = {
            each: uid for uid, each in enumerate(self.project.calendars(), 1) if each is not ELAPSED
        }

    def project_element(self) -> Element:
        project = self.project
        root = Element("Project", xmlns=NAMESPACE)
        fill(
            root,
            SaveVersion=_PROJECT_2010,
            Title=project.name,
            ScheduleFromStart=True,
            StartDate=stamp(project.start),
            FinishDate=stamp(max(self.timing.planned.finish)),
            CalendarUID=1,
            MinutesPerDay=project.calendar.day_minutes,
            MinutesPerWeek=project.calendar.week_minutes,
            DaysPerMonth=20,
            HonorConstraints=self.logic.honours_constraints,
            StatusDate=stamp(project.data_date),
        )

        fields = add(root, "ExtendedAttributes")
        add(fields, "ExtendedAttribute", FieldID=_TEXT_1, FieldName="Text1", Alias="Activity ID")
        calendars = add(root, "Calendars")
        for calendar, uid in self.calendar_uids.items():
            add_calendar(calendars, calendar, uid)
        self._add_tasks(add(root, "Tasks"))
        self._add_resources(add(root, "Resources"), add(root, "Assignments"))
        return root

    def _add_tasks(self, tasks: Element) -> None:
        for uid, (item, depth) in enumerate(self.rows, 1):
            own = self.project.activities[item] if isinstance(item, int) else item
            task = add(tasks, "Task", UID=uid, ID=uid, Name=own.name or own.id)
            if isinstance(item, Summary):
                self._fill_summary(task, item, depth)
            else:
                self._fill_activity(task, item, depth)
                self._add_links(task, item)
            add(task, "ExtendedAttribute", FieldID=_TEXT_1, Value=own.id)

    def _fill_summary(self, task: Element, summary: Summary, depth: int) -> None:
        planned = self.timing.planned
        start = min(planned.start[index] for index in summary.members)
        finish = max(planned.finish[index] for index in summary.members)
        position = clock(self.project.calendar).position
        fill(
            task,
            OutlineLevel=depth + 1,
            Start=stamp(start),
            Finish=stamp(finish),
            Duration=length(position(finish) - position(start)),
            Summary=True,
        )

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

        fill(
            task,
            Manual=dates.manual,
            Type=_FIXED_DURATION,
            OutlineLevel=depth + 1,
            Start=stamp(timing.planned.start[index]),
            Finish=stamp(timing.planned.finish[index]),
            Duration=length(left + done),
            DurationFormat=ELAPSED_DAYS if activity.calendar is ELAPSED else DAYS,
            Resume=stamp(timing.early.start[index]) if is_under_way else None,
            Milestone=left + done == 0,
            Summary=False,
            Critical=self.columns["critical"][index],
            EarlyStart=stamp(early.start[index]),
            EarlyFinish=stamp(timing.planned.finish[index]),
            LateStart=stamp(timing.late.start[index]),
            LateFinish=stamp(timing.late.finish[index]),
            FreeSlack=round(self.columns["free_float"][index] * tenths_a_day),
            TotalSlack=round(self.columns["total_float"][index] * tenths_a_day),
            FixedCost=round(_CENTS * (self.columns["cost"][index] or 0)),
            PercentComplete=_percent_complete(activity, done, left),
            ActualStart=stamp(activity.actual("S")),
            ActualFinish=stamp(activity.actual("F")),
            ActualDuration=length(done),
            RemainingDuration=length(left),
            ConstraintType=constraint.type,
            CalendarUID=self._task_calendar(activity.calendar),
            ConstraintDate=stamp(constraint.date),
            Deadline=None if dates.forced == "finish" else stamp(dates.finish_by),
        )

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
        uids: dict[str, int] = {}
        for index, activity in enumerate(self.project.to_do):
            left = self.timing.durations[index]
            done = minutes_done(self.project, index)

            for name, units in demands(activity, self.columns["crew"][index]).items():
                if name not in uids:
                    uids[name] = len(uids) + 1
                    add(resources, "Resource", UID=uids[name], ID=uids[name], Name=name, Type=_WORK)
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
