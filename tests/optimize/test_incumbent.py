from math import inf

from cpmopt.optimize.problem.incumbent import Incumbent
from cpmopt.support.time_budget import Watcher


class Listener(Watcher):
    def __init__(self):
        self.heard = []

    def improved(self, best, bound):
        self.heard.append((best, bound))


def test_an_equal_solution_is_kept_but_is_not_better():
    listener = Listener()
    incumbent = Incumbent(listener, bound=3)
    offers = [("first", 9), ("worse", 10), ("equal", 9)]
    assert [incumbent.offer(*offer) for offer in offers] == [True, False, False]
    assert (incumbent.solution, listener.heard) == ("equal", [(9, 3), (9, 3)])


def test_a_proof_needs_the_bound_within_the_tolerance():
    incumbent = Incumbent(tolerance=1, relative_tolerance=0.01)
    incumbent.offer("best", 102)
    assert (incumbent.status, incumbent.stated_bound) == ("feasible", -inf)
    incumbent.raise_bound(99)
    assert (incumbent.status, incumbent.stated_bound) == ("feasible", 99)
    incumbent.raise_bound(100)  # and 1, and a hundredth of it, make 102
    incumbent.raise_bound(50)
    assert (incumbent.status, incumbent.stated_bound) == ("optimal", 102)


def test_without_a_solution_only_an_infinite_bound_proves_that_there_is_none():
    assert Incumbent(bound=5).status == "timeout"
    assert Incumbent(bound=inf).status == "infeasible"
