"""The smallest form of faults that the generator has found. A seed's case changes with time."""

import cpmopt
from mixed.case import DELAY, RESOURCE, Case, Link
from mixed.working_time import DAY, MONDAY

LAZY = {"duration": 1, "constraint": "as late as possible"}


def user(days, **cells):
    return {"duration": days, "resources": f"{RESOURCE}:1", **cells}


def test_a_levelled_start_does_not_get_the_files_delay_again():
    # B's delay lets it start on Tuesday. A has the crane until Wednesday, and cannot wait.
    rows = {"A": user(3), "B": user(1, **{DELAY: 1}), "C": {"duration": 1}}
    project = Case(0, rows, [Link("A", "C")]).read()
    plan = cpmopt.level(project, limit=f"{RESOURCE}=1")
    assert (plan.activities["B"].start, plan.duration) == (3, 4)


def test_levelling_may_move_an_open_end_that_is_shown_as_critical():
    # One after the other, the two take the five days that there are.
    project = Case(0, {"A": user(3), "B": user(2)}, settings={"open_ends": "critical"}).read()
    plan = cpmopt.level(project, flatten=RESOURCE, deadline=5)
    assert (plan.objective, plan.bound) == (1, 1)


def test_a_critical_open_end_that_is_as_late_as_possible_has_no_negative_float():
    case = Case(0, {"A": LAZY, "B": {"duration": 3}}, settings={"open_ends": "critical"})
    lazy = cpmopt.schedule(case.read()).activities["A"]
    assert (lazy.start, lazy.total_float) == (2, 0)


def test_as_late_as_possible_does_not_move_the_finish_out_to_the_deadline():
    case = Case(0, {"A": LAZY, "B": {"duration": 3}}, settings={"as_late": "total"})
    result = cpmopt.schedule(case.read(), deadline=10)
    assert (result.activities["A"].start, result.duration) == (2, 3)


def test_as_late_as_possible_does_not_wait_past_a_weekend_that_its_successor_works():
    # B must start by Saturday to end with C on Monday. A, which it starts with, starts on Friday.
    rows = {"A": LAZY, "B": {"duration": 3, "calendar": "Mon-Sun"}, "C": {"duration": 6}}
    case = Case(0, rows, [Link("A", "B", "SS")], settings={"rules": "msproject"})
    result = cpmopt.schedule(case.read())
    assert (result.activities["A"].start, result.duration) == (4, 6)


def test_as_late_as_possible_leaves_its_successor_the_delay():
    # C is free on Friday, and its delay ends on Sunday. Were B to end on Friday evening, the delay
    # would run from Monday to Wednesday.
    rows = {"A": {"duration": 4}, "B": LAZY, "C": {"duration": 1, DELAY: 2}}
    case = Case(0, rows, [Link("A", "C"), Link("B", "C")], settings={"rules": "msproject"})
    result = cpmopt.schedule(case.read())
    assert (result.activities["B"].finish, result.duration) == (4, 6)


def test_a_start_to_finish_link_pulls_no_work_before_a_data_date():
    rows = {"A": {"duration": 1}, "B": {"duration": 2}}
    case = Case(0, rows, [Link("A", "B", "SF")], settings={"rules": "msproject"})
    case.data_date = MONDAY + 2 * DAY
    assert cpmopt.schedule(case.read()).activities["B"].start == 2


def test_an_empty_task_that_is_as_late_as_possible_does_not_wait_past_its_late_date():
    # A's lag ends on Sunday, so D and E can be on Monday. On Friday evening B would wait for
    # Monday, and its lag would then hold D until Wednesday.
    rows = {"A": {"duration": 0}, "B": LAZY | {"duration": 0}, "D": {"duration": 1}}
    links = [Link(before, "D", "FS", 2, "ed") for before in "AB"]
    case = Case(0, rows, links, settings={"rules": "p6", "as_late": "total"})
    case.data_date = MONDAY + 4 * DAY
    assert cpmopt.schedule(case.read()).duration == 6
