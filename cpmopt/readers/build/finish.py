"""Scheduling back from a finish: the latest start from which the work is done by then.

Holidays, day numbers and typed starts all hang on the start. So each trial builds the project
anew, and the answer is the very project that --start would give.
"""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime
from functools import cache
from typing import NamedTuple

from cpmopt.cpm.passes import backward, forward
from cpmopt.cpm.placement import Placement
from cpmopt.model.calendar import DAY, to_datetime, to_instant
from cpmopt.model.project import LEVEL_OF_EFFORT, Project
from cpmopt.model.time import Instant
from cpmopt.readers.build.options import own_order
from cpmopt.readers.build.timeline import Timeline
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.source import Source
from cpmopt.readers.settings import Setting, setting
from cpmopt.readers.values.dates import parse_date
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed

Builder = Callable[[Source], Project]

# How much sooner than its first guess the search looks, before it finds that no start will do.
FURTHEST_BACK = 20 * 365 * DAY
_EARLIEST_START = to_instant(date(1901, 1, 1))
_STRIDE = 4  # by which each step of the search is longer than the last
# These move no date, and may be faulty under a start that is only tried.
_NOT_TRIED = ("limits", "deadline", "contract_finish")


class _Outcome(NamedTuple):
    """What one start leads to."""

    project: Project
    due: Instant  # the finish that was asked for
    finish: Instant
    late_start: Instant  # by the backward pass, which is a good guess at the answer
    overdue: list[str]  # the ids with negative float
    ahead: list[str]  # the ids that a mandatory date puts before the start

    @property
    def is_in_time(self) -> bool:
        return self.finish <= self.due

    @property
    def keeps_every_date(self) -> bool:
        return self.is_in_time and not self.overdue and not self.ahead


def from_finish(source: Source, build: Builder) -> Project:
    """The project of a source that states its finish. `build` needs a source with a start."""
    search = _Search(source, build)
    start = search.latest_start()
    outcome = search.real(start)
    # On the day of its saved dates a table keeps its typed starts, which the trials left out.
    while not outcome.is_in_time and search.trial(start).is_in_time:
        start -= search.step
        outcome = search.real(start)

    project = outcome.project
    notices = (*project.notices, *search.notices(outcome))
    if source.origin and not search.is_programs:  # its saved dates are of another start
        project = replace(project, is_as_saved=False)
    return replace(project, latest_finish=outcome.due, notices=notices)


class _Search:
    """Tries whole days for a bare date, and minutes for a finish with a time."""

    def __init__(self, source: Source, build: Builder) -> None:
        self._source = source
        self._build = build
        self._stated = source.settings["finish"]
        self._finish = _finish(source)
        self._has_time = isinstance(self._finish, datetime)
        self.step = 1 if self._has_time else DAY
        self._last = to_instant(self._finish)
        self.trial = cache(self._trial)

        # A file that MS Project scheduled from its finish must open, and keep its dates.
        own_place = f"{source.activities.grid.label}, finish"
        self.is_programs = source.origin is not None and self._stated.place == own_place

    def latest_start(self) -> int:
        """The latest start that is in time. Raises if there is none."""
        first = self.trial(self._last)
        _check_durations(first.project, self._stated)
        guess = round(min(first.late_start, self._last))
        guess = max(_EARLIEST_START, guess - guess % self.step)
        earliest = max(_EARLIEST_START, guess - FURTHEST_BACK)

        if self.is_programs:
            return self._programs_start(first.project, guess, earliest)
        start = self._latest(lambda each: each.is_in_time, guess, earliest)
        if start is None:
            raise InputError(
                f"{self._stated.place}: {self._why_not(self.trial(earliest))} "
                "Give a later finish, or --start."
            )
        return start

    def _programs_start(self, project: Project, guess: int, earliest: int) -> int:
        """MS Project's start keeps the constraints too, and follows no work that has begun."""
        start = self._latest(lambda each: each.keeps_every_date, guess, earliest)
        if start is None:
            start = self._latest(lambda each: each.is_in_time, guess, earliest)
        begun = [each.progress.actual_start for each in project.activities if each.progress]
        return min([guess if start is None else start, *begun])

    def _latest(self, accepts: Callable[[_Outcome], bool], guess: int, earliest: int) -> int | None:
        """Stride from the guess until the answer is enclosed, and then halve."""
        good, bad = guess, self._last + self.step
        stride = self.step
        while not accepts(self.trial(good)):
            if good == earliest:
                return None
            good, bad = max(earliest, good - stride), good
            stride *= _STRIDE

        while bad - good > self.step:
            half = (bad - good) // self.step // 2 * self.step
            start = good + min(stride, half)
            if accepts(self.trial(start)):
                good = start
                stride *= _STRIDE
            else:
                bad = start
        return good

    def _trial(self, start: int) -> _Outcome:
        stated = self._source.settings
        settings = {name: each for name, each in stated.items() if name not in _NOT_TRIED}
        settings.setdefault("starts", Setting("ignore", self._stated.place))
        return self._outcome(replace(self._source, settings=settings), start)

    def real(self, start: int) -> _Outcome:
        """The outcome with every setting in force."""
        return self._outcome(self._source, start)

    def _outcome(self, source: Source, start: int) -> _Outcome:
        stated = Setting(self._text(start), self._stated.place)
        project = self._build(source.with_settings({"start": stated}))
        due = Timeline(project.calendars(), project.start, dated=True).as_finish(self._finish)
        if not self._has_time:  # a milestone may fall after the day's work
            due = max(due, self._last + DAY - 1)
        return _scheduled(project, due)

    def _text(self, instant: Instant) -> str:
        return f"{to_datetime(instant):{'%Y-%m-%d %H:%M' if self._has_time else '%Y-%m-%d'}}"

    def _why_not(self, outcome: _Outcome) -> str:
        return (
            f"No start finishes by {self._text(self._last)}. "
            f"{_cause(outcome.project)} the finish at {self._text(outcome.finish)}."
        )

    def notices(self, outcome: _Outcome) -> list[str]:
        project = outcome.project
        if not outcome.is_in_time:
            return [self._why_not(outcome)]

        start, finish = self._text(project.start), self._text(self._last)
        notices = [f"To finish by {finish} as planned, the latest start is {start}."]
        if any(each.progress for each in project.activities) and not self.is_programs:
            notices.append("Work has begun, so that is the start of the work that remains.")
        if outcome.overdue:
            notices.append(
                "From that start a date constraint is missed, which leaves negative float on "
                f"{listed(outcome.overdue, 5)}."
            )
        if outcome.ahead:
            notices.append(f"Mandatory dates put {listed(outcome.ahead, 5)} before that start.")
        return notices


def _finish(source: Source) -> date:
    """The finish as it was stated. It may not stand beside a start."""
    settings = source.settings
    diagnostics = Diagnostics(source.hints)
    if "start" in settings:
        places = dict.fromkeys((settings["start"].place, settings["finish"].place))
        diagnostics.problems.append(
            f"{' and '.join(places)}: a project has a start or a finish, not both. Give one of "
            "them. To finish by a date from a given start, give --deadline."
        )

    def parse(text: str) -> date:
        return parse_date(text, own_order(text, diagnostics))

    finish = setting(settings, "finish", parse, diagnostics)
    if diagnostics.problems:
        diagnostics.problems += source.problems
    diagnostics.stop_at_problems()
    assert finish is not None
    return finish


def _check_durations(project: Project, stated: Setting) -> None:
    if ids := [each.id for each in project.to_do if each.duration is None]:
        raise InputError(
            f"{stated.place}: the start cannot be found without a duration for {listed(ids)}. "
            "Give each a duration or a crew, or give --start and --deadline."
        )


def _scheduled(project: Project, due: Instant) -> _Outcome:
    placement = Placement.of_remaining(project)
    early = forward(placement)
    late = backward(placement, early, due)
    work = project.activities[: project.work_count]
    to_do = [i for i, each in enumerate(work) if not each.finished and each.kind != LEVEL_OF_EFFORT]

    def is_overdue(index: int) -> bool:
        position = placement.network.clocks[index].position
        return position(late[2 * index + 1]) < position(early[2 * index + 1])

    finishes = [early[2 * index + 1] for index in to_do]
    finishes += filter(None, (each.actual("F") for each in work))
    return _Outcome(
        project=project,
        due=due,
        finish=max([project.start, *finishes]),
        late_start=min((late[2 * index] for index in to_do), default=due),
        overdue=[work[index].id for index in to_do if is_overdue(index)],
        ahead=[work[index].id for index in placement.forced if early[2 * index] < project.start],
    )


def _cause(project: Project) -> str:
    """What holds the finish however soon the project starts, as the beginning of a sentence."""
    placement = Placement.of_remaining(project)
    early = forward(placement)
    late = backward(placement, early, max(early[1::2]))

    def holds(end: int) -> bool:
        position = placement.network.clocks[end // 2].position
        floor = placement.floors[end]
        return floor > project.origin_of_work and position(late[end]) <= position(floor)

    if ends := sorted(filter(holds, placement.floors)):
        return f"The dates of {project.activities[ends[0] // 2].label} hold"
    if project.data_date is not None or any(each.progress for each in project.activities):
        return "The progress and the data date hold"
    return "Date constraints hold"
