"""Any schedule as MS Project XML. Elements are written in the order of Microsoft's schema."""

from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from cpmopt.analysis.site import demands
from cpmopt.cpm.actuals import minutes_done
from cpmopt.cpm.clock import clock
from cpmopt.cpm.placement import Placement
from cpmopt.cpm.progress import overtaken
from cpmopt.model.calendar import DAY, ELAPSED, Calendar, Shifts, to_datetime
from cpmopt.model.project import LEVEL_OF_EFFORT, Constraints, Link, Summary
from cpmopt.readers.formats.ms_project import LINK_TYPES, NAMESPACE
from cpmopt.reports.document import visible
from cpmopt.reports.export.plan_table import outline_rows
from cpmopt.results.schedule import Schedule, Timing
from cpmopt.support.wording import listed

TEXT_1 = 188743731  # the field that carries the activity's own id


def ms_project(schedule: Schedule, timing: Timing) -> tuple[bytes, list[str]]:
    writer = _Writer(schedule, timing)
    root = writer.project_element()
    indent(root, " ")
    notices = [f"{what}: {listed(ids, 4)}." for what, ids in writer.losses.items()]
    if not timing.project.dated:
        notices.append("The project has no start date, so its XML starts in 2001. Give --start.")
    return tostring(root, "utf-8", xml_declaration=True), notices


def _add(parent: Element, tag: str, /, **fields: Any) -> Element:
    element = SubElement(parent, tag)
    _fill(element, **fields)
    return element


def _fill(element: Element, /, **fields: Any) -> None:
    for name, value in fields.items():
        if value is not None:
            SubElement(element, name).text = visible(
                str(int(value) if isinstance(value, bool) else value)
            )


def _stamp(instant: float | None) -> str | None:
    return None if instant is None else to_datetime(instant).isoformat()


def _length(minutes: float) -> str:
    return "PT{}H{}M0S".format(*divmod(round(minutes), 60))


class _Writer:
    def __init__(self, schedule: Schedule, timing: Timing) -> None:
        self.columns, self.timing, self.project = schedule.columns, timing, timing.project
        self.calendars = {
            each: uid for uid, each in enumerate(self.project.calendars(), 1) if each is not ELAPSED
        }
        self.placement = Placement.of(self.project, timing.durations)
        self.rows = outline_rows(self.project)
        self.uids = {row: uid for uid, (row, _) in enumerate(self.rows, 1) if isinstance(row, int)}
        self.losses: dict[str, list[str]] = {}
        self.honoured = any(a.constraints and a.constraints.forced for a in self.project.activities)
        # Only Project lets a start-to-finish link pull work before the project's start.
        own_rules = self.project.rules.rules != "msproject"
        self.pulled = {link.after for link in self.project.links if link.type == "SF" and own_rules}

    def _lost(self, what: str, index: int) -> None:
        self.losses.setdefault(what, []).append(self.project.activities[index].id)

    def project_element(self) -> Element:
        project, root = self.project, Element("Project", xmlns=NAMESPACE)
        _fill(
            root,
            SaveVersion=14,
            Title=project.name,
            ScheduleFromStart=True,
            StartDate=_stamp(project.start),
            FinishDate=_stamp(max(self.timing.planned.finish)),
            CalendarUID=1,
            MinutesPerDay=project.calendar.day_minutes,
            MinutesPerWeek=project.calendar.week_minutes,
            DaysPerMonth=20,
            HonorConstraints=self.honoured,
            StatusDate=_stamp(project.data_date),
        )
        names = {"FieldID": TEXT_1, "FieldName": "Text1", "Alias": "Activity ID"}
        _add(_add(root, "ExtendedAttributes"), "ExtendedAttribute", **names)
        calendars, tasks = _add(root, "Calendars"), _add(root, "Tasks")
        for calendar, uid in self.calendars.items():
            _calendar(calendars, calendar, uid)
        arriving: dict[int, list[Link]] = {}
        for link in project.every_link():
            before, after = (project.activities[end] for end in link[:2])
            if overtaken(project, link, after):
                self._lost(
                    "Links that progress has overridden are left out of the XML, into", link.after
                )
            elif LEVEL_OF_EFFORT not in (before.kind, after.kind):
                arriving.setdefault(link.after, []).append(link)
        for uid, (row, depth) in enumerate(self.rows, 1):
            own = project.activities[row] if isinstance(row, int) else row
            task = _add(tasks, "Task", UID=uid, ID=uid, Name=own.name or own.id)
            if isinstance(row, Summary):
                self._summary(task, row, depth)
            else:
                self._task(task, row, depth)
                self._links(task, arriving.get(row, ()))
            _add(task, "ExtendedAttribute", FieldID=TEXT_1, Value=own.id)
        self._resources(_add(root, "Resources"), _add(root, "Assignments"))
        return root

    def _summary(self, task: Element, summary: Summary, depth: int) -> None:
        planned, position = self.timing.planned, clock(self.project.calendar).position
        start, finish = (
            min(planned.start[i] for i in summary.members),
            max(planned.finish[i] for i in summary.members),
        )
        length = _length(position(finish) - position(start))
        _fill(
            task,
            OutlineLevel=depth + 1,
            Start=_stamp(start),
            Finish=_stamp(finish),
            Duration=length,
            Summary=True,
        )

    def _task(self, task: Element, index: int, depth: int) -> None:
        activity, timing, columns = self.project.to_do[index], self.timing, self.columns
        left, done = timing.durations[index], minutes_done(self.project, index)
        progress, dates = activity.progress, activity.constraints or Constraints()
        kind, when = self._constraint(index, dates)
        finished = activity.finished
        tenths = 10 * activity.calendar.day_minutes
        _fill(
            task,
            Manual=dates.manual,
            Type=1,  # fixed duration
            OutlineLevel=depth + 1,
            Start=_stamp(timing.planned.start[index]),
            Finish=_stamp(timing.planned.finish[index]),
            Duration=_length(left + done),
            DurationFormat=8 if activity.calendar is ELAPSED else 7,
            Resume=_stamp(timing.early.start[index]) if progress and not finished else None,
            Milestone=not left + done,
            Summary=False,
            Critical=columns["critical"][index],
            EarlyStart=_stamp((timing.early if progress else timing.planned).start[index]),
            EarlyFinish=_stamp(timing.planned.finish[index]),
            LateStart=_stamp(timing.late.start[index]),
            LateFinish=_stamp(timing.late.finish[index]),
            FreeSlack=round(columns["free_float"][index] * tenths),
            TotalSlack=round(columns["total_float"][index] * tenths),
            FixedCost=round(100 * (columns["cost"][index] or 0)),
            PercentComplete=100 if finished else min(99, round(100 * done / (left + done or 1))),
            ActualStart=_stamp(progress.actual_start) if progress else None,
            ActualFinish=_stamp(progress.actual_finish) if progress else None,
            ActualDuration=_length(done),
            RemainingDuration=_length(left),
            ConstraintType=kind,
            CalendarUID=-1
            if activity.calendar is self.project.calendar
            else self.calendars.get(activity.calendar, -1),
            ConstraintDate=_stamp(when),
            Deadline=None if dates.forced == "finish" else _stamp(dates.finish_by),
        )

    def _constraint(self, index: int, dates: Constraints) -> tuple[int, float | None]:
        """Project has one constraint for a task, and no data date or level of effort."""
        activity, timing = self.project.activities[index], self.timing
        start, origin = timing.planned.start[index], self.placement.network.origin
        end = dates.forced == "finish"
        floor, ceiling = dates.dates[end], dates.dates[2 + end]
        if dates.forced and floor is not None:
            return 2 + end, ceiling
        held = start > timing.early.start[index] or activity.kind == LEVEL_OF_EFFORT
        held |= dates.late and self.project.rules.as_late == "free"
        if start <= self.placement.network.clocks[index].as_start(origin):
            held |= origin > self.project.start or index in self.pulled
        stated: list[tuple[int, float | None]] = []
        if (held and not activity.progress) or None not in dates.dates[:2]:
            stated.append((4, start))
        stated += [(7, ceiling)] * end + [(4, dates.start_after), (6, dates.finish_after)]
        # Where one date is mandatory, Project makes every date override the links.
        if dates.forced or not self.honoured or start <= (dates.start_by or 0):
            stated.append((5, dates.start_by))
        chosen = next((each for each in stated if each[1] is not None), (int(dates.late), None))
        if (dates.start_by is not None and chosen[0] != 5) or (end and chosen[0] != 7):
            self._lost("Project cannot also take the latest date, so the XML leaves it out", index)
        return chosen

    def _links(self, task: Element, links: Sequence[Link]) -> None:
        by_predecessor: dict[int, list[Link]] = {}
        for link in links:
            by_predecessor.setdefault(link.before, []).append(link)
        for before, parallel in by_predecessor.items():
            link = max(parallel, key=self._earliest_start)
            if len(parallel) > 1:
                self._lost(
                    "Project takes one link a pair, so the XML has the tightest into", link.after
                )
            lag, form = self._lag(link)
            number = LINK_TYPES.index(link.type)
            _add(
                task,
                "PredecessorLink",
                PredecessorUID=self.uids[before],
                Type=number,
                LinkLag=lag,
                LagFormat=form,
            )

    def _span(self, link: Link) -> tuple[float, float]:
        """The instants at which a link's lag begins and ends in this plan."""
        planned = self.timing.planned
        tail = (planned.finish if link.type[0] == "F" else planned.start)[link.before]
        wait = self.placement.network.wait(link, self.timing.durations[link.before])
        return tail, wait.earliest(tail) if wait else tail

    def _earliest_start(self, link: Link) -> float:
        position = self.placement.network.clocks[link.after].position(self._span(link)[1])
        return position - self.timing.durations[link.after] * (link.type[1] == "F")

    def _lag(self, link: Link) -> tuple[int, int]:
        """In tenths of a minute or percent. Project runs a lag on the successor's calendar."""
        lag, own = link.lag, self.project.activities[link.after].calendar
        own = self.project.calendar if own is ELAPSED else own
        if lag is None:
            return 0, 7
        if lag.calendar is not ELAPSED and not lag.calendar.works_like(own):
            self._lost("Lags are restated on the successor's calendar in the XML, into", link.after)
            begin, end = map(clock(own).position, self._span(link))
            return round(10 * (end - begin)), 7
        if lag.percent and not lag.percent % 1:
            return round(lag.percent), 19 + (lag.calendar is ELAPSED)
        return round(10 * lag.after(self.timing.durations[link.before])), 7 + (
            lag.calendar is ELAPSED
        )

    def _resources(self, resources: Element, assignments: Element) -> None:
        uids: dict[str, int] = {}
        for index, activity in enumerate(self.project.to_do):
            left, done = self.timing.durations[index], minutes_done(self.project, index)
            for name, units in demands(activity, self.columns["crew"][index]).items():
                if name not in uids:
                    uids[name] = len(uids) + 1
                    _add(resources, "Resource", UID=uids[name], ID=uids[name], Name=name, Type=1)
                _add(
                    assignments,
                    "Assignment",
                    UID=len(assignments) + 1,
                    TaskUID=self.uids[index],
                    ResourceUID=uids[name],
                    Finish=_stamp(self.timing.planned.finish[index]),
                    RemainingWork=_length(units * left),
                    Start=_stamp(self.timing.planned.start[index]),
                    Units=f"{units:.6f}",
                    Work=_length(units * (left + done)),
                )


def _calendar(parent: Element, calendar: Calendar, uid: int) -> None:
    name = "Standard" if calendar.name == "project" else calendar.name
    element = _add(parent, "Calendar", UID=uid, Name=name, IsBaseCalendar=True, BaseCalendarUID=-1)
    week, exceptions = _add(element, "WeekDays"), _add(element, "Exceptions")
    for number in range(1, 8):
        shifts = calendar.week[(number - 2) % 7]
        _times(_add(week, "WeekDay", DayType=number, DayWorking=bool(shifts)), shifts)
    for day, shifts in calendar.exceptions:
        exception = _add(exceptions, "Exception", EnteredByOccurrences=False)
        _add(
            exception, "TimePeriod", FromDate=_stamp(day * DAY), ToDate=_stamp((day + 1) * DAY - 1)
        )
        _fill(exception, Occurrences=1, Type=1, DayWorking=bool(shifts))
        _times(exception, shifts)


def _times(day: Element, shifts: Shifts) -> None:
    times = _add(day, "WorkingTimes") if shifts else day
    for shift in shifts:
        begin, end = (f"{minute // 60 % 24:02}:{minute % 60:02}:00" for minute in shift)
        _add(times, "WorkingTime", FromTime=begin, ToTime=end)
