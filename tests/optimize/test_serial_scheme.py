"""The serial scheme alone, against starts that are tried day by day."""

from itertools import permutations, product
from math import inf

from brute import networks
from helpers import project
from hypothesis import given, settings
from hypothesis import strategies as st

from cpmopt.cpm.clock import offset
from cpmopt.cpm.placement import Placement
from cpmopt.optimize.resources.serial_scheme import SerialScheme
from cpmopt.optimize.resources.skyline import Skyline

HEAD = "id,duration,predecessors,crew\n"


class Job:
    """A table on one calendar with a limit on its crews. Its solutions are starts in days."""

    def __init__(self, text, limit):
        self.project = project(text)
        crews = [activity.estimate.crew or 0 for activity in self.project.activities]
        self.scheme = SerialScheme(Placement.of(self.project), [crews], inf, multi_calendar=False)
        self.capacity = [Skyline(free=[limit, inf])]

    def forwards(self, keys):
        return self.scheme.forwards(keys, self.capacity)

    def starts(self, ends):
        return [offset(self.project.calendar, self.project.start, start) for start in ends[::2]]


def keeps(network, limit, starts):
    """Whether some starts keep the links, the start_after dates and the limit."""
    rows = network.rows
    ends = [{"S": s, "F": s + row["duration"]} for s, row in zip(starts, rows, strict=True)]
    for before, after, kind, lag in network.links:
        if ends[after][kind[1]] < ends[before][kind[0]] + lag:
            return False
    for start, row in zip(starts, rows, strict=True):
        crews = (r["crew"] for r, e in zip(rows, ends, strict=True) if e["S"] <= start < e["F"])
        if start < row.get("start_after", 0) or sum(crews) > limit:
            return False
    return True


ROWS = st.fixed_dictionaries({"duration": st.integers(1, 3), "crew": st.integers(0, 3)})


@settings(max_examples=40)
@given(networks(ROWS), st.integers(3, 5), st.permutations(range(5)))
def test_a_solution_is_valid_and_no_activity_can_start_sooner(network, limit, keys):
    job = Job(network.csv(), limit)
    starts = job.starts(job.forwards(keys))
    assert keeps(network, limit, starts)
    for index, start in enumerate(starts):
        for sooner in range(int(start)):
            assert not keeps(network, limit, [*starts[:index], sooner, *starts[index + 1 :]])


@settings(max_examples=20)
@given(networks(ROWS, most=3), st.integers(3, 4))
def test_some_order_gives_the_shortest_solution(network, limit):
    # This holds where no successor can start before its predecessor.
    network.links = [(before, after, "FS", 0) for before, after, _, _ in network.links[:1]]
    job = Job(network.csv(), limit)
    count = len(network.rows)

    def finish(starts):
        return max(s + row["duration"] for s, row in zip(starts, network.rows, strict=True))

    valid = (each for each in product(range(12), repeat=count) if keeps(network, limit, each))
    found = (job.starts(job.forwards(keys)) for keys in permutations(range(count)))
    assert min(map(finish, found)) == min(map(finish, valid))


def test_a_later_activity_fills_an_earlier_gap():
    # B takes both workers on days 2 to 4. C fits beside A before it, and D is too long to.
    job = Job(HEAD + "A,2,,1\nB,2,A,2\nD,3,,1\nC,2,,1", limit=2)
    assert job.starts(job.forwards([0, 1, 2, 3])) == [0, 2, 4, 0]


def test_an_activity_that_fits_nowhere_gives_no_solution():
    assert Job(HEAD + "A,2,,3", limit=2).forwards([0]) is None
