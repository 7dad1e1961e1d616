"""The population search's kernel, against the real rules of placement."""

from datetime import date
from random import Random

import numpy as np
import pytest
from helpers import project
from hypothesis import given, settings
from hypothesis import strategies as st

from cpmopt.api.limits import under_limits
from cpmopt.cpm.array_clock import ArrayClock
from cpmopt.cpm.clock import clock
from cpmopt.model.calendar import DAY, Calendar
from cpmopt.optimize.problem.objectives import Cost
from cpmopt.optimize.resources.kernel import compiled, evolution, scheme
from cpmopt.optimize.resources.kernel.islands import _as_views, blank_population, blank_work
from cpmopt.optimize.resources.kernel.tables import Encoding
from cpmopt.optimize.resources.limited import LimitedInstance
from cpmopt.optimize.resources.problem import Aim
from cpmopt.optimize.resources.timetable import Staffing
from cpmopt.support.time_budget import TimeBudget

WEEKS = ["", "", "Mon-Sat", "Mon-Sun", "Mon-Sat 06:00-12:00", "Mon-Thu 10:00-18:00"]
LIMITS = ["Mason=5", "Mason=2 from 2027-03-04 to 2027-03-09", "Crane=1"]
HEAD = "id,duration,crash_duration,cost_slope,work,crew,trade,resources,calendar,finish_by,"
MEMBERS = 8


def synthetic(seed, count=8):
    """A table with all link types and lags. Odd seeds have several calendars."""
    random = Random(seed)
    lines = [HEAD + "predecessors"]
    for index in range(count):
        days, crew = random.choice([0, 1, 2, 3, 3, 4, 5]), random.randint(1, 3)
        crane = random.choice(["", "", "Crane:1"])
        work = f"{max(1, days - 1)},{random.randint(1, 9)},{days * crew},{crew},Mason,{crane}"
        week = random.choice(WEEKS) if seed % 2 else ""
        due = "2027-04-02" if random.random() < 0.15 else ""
        links = ";".join(
            f"T{before} {random.choice(['FS', 'SS', 'FF', 'SF'])}"
            + random.choice(["", "", "+1d", "-1d", "+2ed", "+50%"])
            for before in random.sample(range(index), min(index, random.randint(0, 2)))
        )
        lines.append(f"T{index},{days},{work if days else ',,,,,'},{week},{due},{links}")
    return "\n".join(lines)


def encoded(text, limits=LIMITS):
    limited = under_limits(project(text, start="2027-03-01"), limits, no_limits=False)
    instance = LimitedInstance(limited, Cost(), TimeBudget())
    problem = instance.resource_problem(Aim(is_quickest=True)).without_oversized()
    placement = Staffing(problem, problem.modes.at_price(0)).scheme.placement
    return Encoding(problem, placement, limited.start + 100 * DAY)


def uncompiled(tables, goal, work, population, *counts):
    return evolution.evolve(*map(_as_views, (tables, goal, work, population)), *counts)


def bred(encoding, evolve, children, size=MEMBERS):
    """A population that starts from random orders and modes."""
    tables, random = encoding.tables, np.random.default_rng(1)
    population = blank_population(tables, size)
    firsts, stops = tables.first_mode[:-1], tables.first_mode[1:]
    population.orders[:] = np.concatenate([random.permutation(len(firsts)) for _ in range(size)])
    population.modes[:] = np.concatenate([random.integers(firsts, stops) for _ in range(size)])
    evolve(tables, encoding.goal({}), blank_work(tables, 7), population, 1, size, children)
    return population


@pytest.mark.parametrize("seed", [2, 3])
def test_the_compiled_kernel_breeds_the_same_population(seed):
    pytest.importorskip("numba")
    encoding = encoded(synthetic(seed, count=14))
    tables = encoding.tables
    example = tables, encoding.goal({}), blank_work(tables), blank_population(tables, 1)

    quick = bred(encoding, compiled.in_background(*example).result(), children=60)
    slow = bred(encoding, uncompiled, children=60)

    assert quick.missed[evolution.BEST] == 0
    for one, other in zip(quick, slow, strict=True):
        np.testing.assert_array_equal(one, other)


@pytest.mark.parametrize("seed", range(30))
def test_a_draft_that_is_on_time_is_valid_by_the_real_rule(seed):
    encoding = encoded(synthetic(seed))
    population = bred(encoding, uncompiled, children=6)
    modes = population.modes.reshape(MEMBERS, -1) - encoding.tables.first_mode[:-1]
    starts = encoding.ticks.finishes[population.starts.reshape(MEMBERS, -1)]

    on_time = np.flatnonzero(population.missed == 0)
    assert len(on_time)
    for member in on_time:
        staffing = Staffing(encoding.problem, tuple(modes[member].tolist()))
        timetable = staffing.at(starts[member].tolist())
        assert not timetable.is_late
        assert not timetable.overdrawn
        assert timetable.value <= population.value[member] + 1e-9


def test_justification_closes_a_gap():
    # In the file's order A has the crane first, then B, and C follows: 2 + 1 + 3 days.
    # Moved right and then left again, B goes first, and A runs beside C: 1 + 3 days.
    text = "id,duration,predecessors,resources\nA,2,,Crane:1\nB,1,,Crane:1\nC,3,B,"
    encoding = encoded(text, ["Crane=1"])
    tables, goal = encoding.tables, encoding.goal({})
    work, population = blank_work(tables), blank_population(tables, 2)
    work.order[:] = work.modes[:] = population.orders[3:] = population.modes[3:] = range(3)

    scheme.forwards(tables, goal, work, 0, 0)
    assert goal.time[work.ends.max()] == 6
    evolution.evolve(tables, goal, work, population, 1, 2, 0)
    assert population.value[1] == 4


FIRST_DAY = date(2027, 3, 1).toordinal()
SHIFTS = st.sampled_from(
    [(), ((480, 720), (780, 1020)), ((0, DAY),), ((0, 360), (1320, DAY)), ((425, 431),)]
)
CALENDARS = st.builds(
    Calendar,
    name=st.just("synthetic"),
    week=st.tuples(*[SHIFTS] * 7).filter(any),
    day_minutes=st.just(480),
    exceptions=st.dictionaries(st.integers(FIRST_DAY, FIRST_DAY + 6), SHIFTS, max_size=3).map(
        lambda days: tuple(sorted(days.items()))
    ),
)
DAYS = range(FIRST_DAY - 14, FIRST_DAY + 28)
HOURS = range(FIRST_DAY * DAY, (FIRST_DAY + 8) * DAY, 60)


@settings(max_examples=40)
@given(CALENDARS, st.sampled_from([0, 0, 1, 7, 59]))
def test_the_array_clock_is_the_clock(calendar, minute):
    own, on_arrays = clock(calendar), ArrayClock.of(calendar, DAYS)
    instants = [hour + minute for hour in HOURS]
    positions = list(map(own.position, instants))
    for method in ("position", "as_start", "as_finish", "start_at", "finish_at"):
        times = positions if method.endswith("_at") else instants
        expected = list(map(getattr(own, method), times))
        assert getattr(on_arrays, method)(np.array(times)).tolist() == expected


@settings(max_examples=20)
@given(CALENDARS, CALENDARS)
def test_a_union_of_clocks_runs_whenever_one_does(one, other):
    def works(own):
        return np.diff(own.position(np.arange(HOURS.start, HOURS.stop)))

    clocks = [ArrayClock.of(each, DAYS) for each in (one, other)]
    assert (works(ArrayClock.union(clocks)) == works(clocks[0]) | works(clocks[1])).all()
