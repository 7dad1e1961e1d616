"""The points on which scheduling programs differ. docs/exchange.md explains each."""

from dataclasses import dataclass
from typing import NamedTuple


class Habits(NamedTuple):
    """What follows from the program, and cannot be set alone."""

    # Where work goes
    finishes_in_time_off: bool = False  # a link may hold a finish there; else it waits for morning
    pulls_before_start: bool = False  # a start-to-finish link or a date may put work before it
    starts_in_time_off: bool = False  # the project starts when it says, and so does a milestone
    empty_tasks_wait: bool = False  # a task of no duration waits for work to begin
    dates_keep_to_work: bool = False  # a constraint in time off moves to its side of the work
    lazy_milestones_start_work: bool = False  # as late as possible, one still begins a shift

    # Progress
    needs_data_date: bool = True  # progress implies one; else unstarted work may be overdue
    dates_hold_started_work: bool = True  # its finish keeps a mandatory or an earliest date
    lags_wait_for_actuals: bool = True  # a lag counts from an actual date after the data date
    actuals_end_project: bool = False  # late dates count back from an actual finish, if it is last

    # Late dates
    keeps_whole_steps: bool = False  # on several calendars, they fall on the file's finest step
    aligns_late_milestones: bool = False  # one may be on the same side of time off as it is early
    starts_late_at_limit: bool = False  # a late start is at the end of work, if links need it then
    running_lags_bind: bool = False  # the rest of a lag holds the late start of work under way
    actuals_bind: bool = False  # under "actual dates", a successor's hold its predecessors'
    started_work_binds: bool = False  # work under way gives its predecessors none of its float
    manual_work_stays_ahead: bool = False  # its late dates are no sooner than its own
    efforts_float: bool = False  # level of effort has total float, and open late dates

    # What is shown
    shows_soonest_dates: bool = False  # as late as possible changes planned dates, and not early
    lazy_work_drives: bool = False  # the longest path is found after it has moved
    mandatory_work_has_free_float: bool = True
    free_float_within_total: bool = False  # it is the total float, less what own links take

    # Plans
    eases_missed_dates: bool = False  # one may keep missing a date that the file already misses


_HABITS = {
    "cpmopt": Habits(
        finishes_in_time_off=True, keeps_whole_steps=True, aligns_late_milestones=True
    ),
    "p6": Habits(
        empty_tasks_wait=True,
        dates_keep_to_work=True,
        lazy_milestones_start_work=True,
        dates_hold_started_work=False,
        lags_wait_for_actuals=False,
        starts_late_at_limit=True,
        running_lags_bind=True,
        actuals_bind=True,
        efforts_float=True,
        lazy_work_drives=True,
        mandatory_work_has_free_float=False,
        eases_missed_dates=True,
    ),
    "msproject": Habits(
        pulls_before_start=True,
        starts_in_time_off=True,
        needs_data_date=False,
        actuals_end_project=True,
        starts_late_at_limit=True,
        started_work_binds=True,
        manual_work_stays_ahead=True,
        shows_soonest_dates=True,
        free_float_within_total=True,
        eases_missed_dates=True,
    ),
}


@dataclass(frozen=True)
class Rules:
    """The settings that a file can choose, under the names that it gives them."""

    rules: str = "cpmopt"  # the program whose habits are followed
    out_of_sequence: str = "retained"
    start_lag: str = "actual"
    total_float: str = "start"
    open_ends: str = "float"
    as_late: str = "free"
    critical_by: str = "float"
    critical_float: int = 0  # the most minutes of total float that critical work has

    @property
    def habits(self) -> Habits:
        return _HABITS[self.rules]

    def as_settings(self) -> dict[str, str]:
        """The rules as a project file states them. The usual meaning of critical goes unsaid."""
        settings = {name: getattr(self, name) for name in RULE_CHOICES}
        if self.critical_by == "float":
            del settings["critical_by"]
        if self.critical_float:
            hours, minutes = divmod(self.critical_float, 60)
            settings["critical_float"] = f"{self.critical_float}min" if minutes else f"{hours}h"
        return settings


RULE_CHOICES = {
    "rules": ("cpmopt", "p6", "msproject"),
    "out_of_sequence": ("retained", "override", "actual"),
    "start_lag": ("actual", "early"),
    "total_float": ("start", "finish", "least"),
    "open_ends": ("float", "critical"),
    "as_late": ("free", "total"),
    "critical_by": ("float", "longest"),
}
PROGRAM_RULES = {
    "cpmopt": Rules(),
    "p6": Rules("p6", start_lag="early", total_float="finish"),
    "msproject": Rules("msproject", total_float="least", as_late="total"),
}
