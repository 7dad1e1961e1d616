"""Levelling on different shifts, and the floats of a levelled plan, against a count by hours."""

from datetime import datetime, timedelta
from itertools import permutations
from random import Random
from typing import NamedTuple

import pytest
from helpers import column, project

import cpmopt
from cpmopt.optimize.resources.exact import starts

MONDAY = datetime(2027, 3, 1)
HOURS = range(24 * 7 * 12)


class Shift(NamedTuple):
    text: str
    days: int
    first: int
    last: int

    @property
    def hours(self):
        return [
            at for at in HOURS if at // 24 % 7 < self.days and self.first <= at % 24 < self.last
        ]


SHIFTS = [
    Shift("Mon-Fri 08:00-16:00", 5, 8, 16),
    Shift("Mon-Sat 06:00-12:00", 6, 6, 12),
    Shift("Mon-Thu 07:00-17:00", 4, 7, 17),
    Shift("Mon-Sun 14:00-20:00", 7, 14, 20),
]


class Task(NamedTuple):
    shift: Shift
    days: int
    need: int
    after: int | None

    @property
    def length(self):
        return self.days * (self.shift.last - self.shift.first)

    def hours_from(self, hour):
        return [at for at in self.shift.hours if at >= hour][: self.length]


def random_tasks(random, shifts):
    return [
        Task(
            random.choice(shifts),
            random.randint(1, 3),
            random.randint(1, 2),
            random.randrange(index) if index and random.random() < 0.3 else None,
        )
        for index in range(4)
    ]


def read(tasks):
    rows = [
        f"T{index},{task.days},{task.shift.text},Crane:{task.need},"
        + ("" if task.after is None else f"T{task.after}")
        for index, task in enumerate(tasks)
    ]
    table = "\n".join(["id,duration,calendar,resources,predecessors", *rows])
    return project(table, start="2027-03-01", workweek="Mon-Sun 00:00-24:00")


def hour_of(date):
    return (date - MONDAY) // timedelta(hours=1)


def fits(tasks, worked, limit):
    used = {}
    for index, hours in worked.items():
        for at in hours:
            used[at] = used.get(at, 0) + tasks[index].need
    return all(units <= limit(at) for at, units in used.items())


def soonest_finish(tasks, limit):
    """Over all orders, with each task at its first hour that fits."""
    finishes = []
    for order in permutations(range(len(tasks))):
        worked = {}
        for index in order:
            task = tasks[index]
            if task.after is not None and task.after not in worked:
                break
            ready = 0 if task.after is None else worked[task.after][-1] + 1
            hours = [at for at in task.shift.hours if at >= ready]
            runs = (hours[skip : skip + task.length] for skip in range(len(hours)))
            worked[index] = next(run for run in runs if fits(tasks, worked | {index: run}, limit))
        else:
            finishes.append(max(hours[-1] for hours in worked.values()) + 1)
    return min(finishes)


def check(seed):
    random = Random(seed)
    tasks = random_tasks(random, random.sample(SHIFTS, random.randint(1, 3)))
    usual, other, day = random.randint(2, 3), random.randint(0, 4), random.randint(1, 5)
    date = (MONDAY + timedelta(day)).date()

    def limit(hour):
        return other if hour // 24 == day else usual

    limits = [f"Crane={usual}", f"Crane={other} from {date} to {date}"]
    plan = cpmopt.level(read(tasks), limit=limits)
    finish = hour_of(plan.finish_date)
    assert (plan.status, finish) == ("optimal", soonest_finish(tasks, limit))

    # Everything fits at its late dates, and each task alone can spend its free float.
    def worked(field):
        dates = column(plan, field)
        return {at: task.hours_from(hour_of(dates[at])) for at, task in enumerate(tasks)}

    planned, late = worked("start_date"), worked("late_start_date")
    assert planned == worked("early_start_date")
    assert fits(tasks, late, limit)
    assert max(hours[-1] for hours in late.values()) < finish
    assert min(column(plan, "total_float")) == 0
    for index, (task, days) in enumerate(zip(tasks, column(plan, "free_float"), strict=True)):
        hours = [at for at in task.shift.hours if at >= planned[index][0]]
        for delay in range(round(days * task.length / task.days) + 1):
            assert fits(tasks, planned | {index: hours[delay : delay + task.length]}, limit)


@pytest.mark.parametrize("seed", range(10))
def test_the_finish_and_the_floats_against_every_order(seed):
    check(seed)


MIDDAY = """id,duration,calendar,resources
A,2,,Crane:1
B,1,,Crane:1
C,2,Mon-Sat 06:00-12:00,Crane:1
D,3,,Crane:1
"""


def test_work_starts_when_another_shift_ends():
    plan = cpmopt.level(project(MIDDAY, start="2027-03-01"), limit="Crane=1")
    assert (plan.status, plan.duration) == ("optimal", 6.5)  # C takes only Friday morning of these
    assert sorted(plan.critical_path) == ["A", "B", "C", "D"]


def test_a_model_without_every_start_proves_nothing(monkeypatch):
    monkeypatch.setattr(starts, "MOST_STARTS", 0)
    plan = cpmopt.level(project(MIDDAY, start="2027-03-01"), limit="Crane=1")
    assert plan.status == "feasible"
    assert plan.bound <= 6.5  # A, D, C and B in a row take that long


def test_a_limit_that_rises_within_a_day():
    read = project("id,duration,crew\nA,2,2\nB,1,2\n")
    plan = cpmopt.level(read, limit=["crew=1", "crew=2 from 0.5"], deadline=3.5)
    assert (plan.status, plan.duration) == ("optimal", 3.5)  # half a day's wait, then 2 + 1


def test_one_gang_makes_one_chain_and_no_links():
    read = project("id,duration,trade,crew\nA,5,Mason,2\nB,5,Mason,2\nC,3,Joiner,1\n")
    plan = cpmopt.level(read, limit="Mason=2")
    assert column(plan, "total_float") == [0, 0, 7]  # the masons take 10 days, and C takes 3
    assert column(plan, "critical") == column(plan, "on_longest_path") == [True, True, False]
    assert sorted(plan.critical_path) == ["A", "B"]
    assert not plan.timing.project.links
    assert cpmopt.resources(read).labour_peak == 5


def test_a_handover_against_a_link_makes_no_loop():
    read = project("id,duration,crew,predecessors,start_after\nA,2,1,,2\nB,2,1,A SS-2,\n")
    plan = cpmopt.level(read, limit="crew=1")
    assert column(plan, "start") == [2, 0]
    assert column(plan, "total_float") == [0, 0]


def test_huge_fractional_demands():
    rows = "A,3,Cash:30000000000000\nB,2,Cash:0.1234567\nC,2,Cash:5\n"
    plan = cpmopt.level(project("id,duration,resources\n" + rows), flatten="Cash", deadline=8)
    assert plan.objective == pytest.approx(3e13, abs=0.1)  # A alone


DATED = """id,duration,calendar,finish_by,resources
A,4,,2027-03-06,K:1
B,5,Mon-Fri 06:00-14:00,2027-03-11,K:1
D,5,Mon-Thu 07:00-17:00,,K:1
"""


def test_dates_on_three_calendars_are_kept_and_proven():
    plan = cpmopt.level(project(DATED, start="2027-03-01"), limit=["K=1"])

    # A and B last until 14:00 on Thursday 11 March. D then has 3 + 40 + 7 hours to work.
    assert (plan.status, str(plan.finish_date)) == ("optimal", "2027-03-22 14:00:00")


def test_a_target_on_several_calendars_is_not_proven_by_the_starts_tried(tmp_path):
    table = "id,duration,calendar,crew\nA,2,,1\nB,2,Mon-Sat 06:00-14:00,3\n"
    target = tmp_path / "target.csv"
    target.write_text("day,labour\n1,2\n2,4\n3,6\n4,8\n")
    plan = cpmopt.level(project(table, start="2027-03-01"), target=str(target))
    assert plan.status == "feasible"
