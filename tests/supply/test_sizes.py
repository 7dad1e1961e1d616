"""Numbers of every size, prices at their edges, and searches that are stopped."""

import random
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from helpers import project

import cpmopt
from cpmopt.commands.catalogue import COMMANDS
from cpmopt.readers.files.access import remembering
from cpmopt.solvers.highs import Highs
from cpmopt.solvers.mps import read_mps, write_mps
from cpmopt.solvers.program import Program
from cpmopt.support.errors import InputError
from cpmopt.support.time_budget import WATCHER, TimeBudget, Watcher


def solved(command, text, **options):
    with remembering({"model.csv": text.encode()}):
        return COMMANDS[command].answer(COMMANDS[command].load("model.csv", {}), options).to_dict()


def limit(result, name):
    return next(row for row in result["limits"] if row["id"] == name)


def table(values, rows):
    lines = ["resource,x,y,relation,limit", "maximise,{!r},{!r},,".format(*values)]
    lines += ["r{},{!r},{!r},<=,{!r}".format(at, *row) for at, row in enumerate(rows)]
    return "\n".join(lines)


def best_corner(values, rows):
    lines = [tuple(map(Fraction, row)) for row in [*rows, (-1, 0, 0), (0, -1, 0)]]
    corners = [
        ((c * e - b * f) / (a * e - b * d), (a * f - c * d) / (a * e - b * d))
        for (a, b, c), (d, e, f) in combinations(lines, 2)
        if a * e != b * d
    ]
    inside = [(x, y) for x, y in corners if all(a * x + b * y <= c for a, b, c in lines)]
    return max(values[0] * x + values[1] * y for x, y in inside)


@pytest.mark.parametrize("seed", range(60))
def test_any_units_give_the_best_corner(seed):
    draw = random.Random(seed)
    values = [draw.randint(1, 9) * draw.choice([1e-8, 0.01, 1, 1e9, 1e12]) for _ in range(2)]
    amount = draw.choice([1e-5, 1, 1e6])
    rows = [
        (draw.randint(1, 9) * unit, draw.randint(1, 9) * unit, draw.randint(5, 40) * unit * amount)
        for unit in draw.choices([1e-7, 1, 1, 1e7], k=3)
    ]
    result = solved("lp", table(values, rows))
    assert result["status"] == "optimal"
    assert result["objective"] == pytest.approx(best_corner(values, rows), rel=1e-6, abs=1e-10)


@pytest.mark.parametrize("seed", range(30))
def test_whole_quantities_at_any_values_match_brute_force(seed):
    draw = random.Random(seed)
    values = [draw.randint(1, 9) * draw.choice([1e-8, 0.01, 1e12]) for _ in range(2)]
    rows = [(draw.randint(1, 9), draw.randint(1, 9), draw.randint(9, 40)) for _ in range(3)]
    best = max(
        values[0] * x + values[1] * y
        for x, y in product(range(41), repeat=2)
        if all(a * x + b * y <= c for a, b, c in rows)
    )
    result = solved("lp", table(values, rows), whole=True)
    assert result["objective"] == pytest.approx(best, rel=1e-12, abs=0)


def test_tiny_values_keep_their_price_and_its_range():
    # All of r0 goes to x, until x alone fills r1.
    result = solved("lp", table([5e-8, 2e-8], [(1, 1, 1e9), (1, 3, 2e9)]))
    assert result["objective"] == 50
    assert limit(result, "r0")["shadow_price"] == pytest.approx(5e-8)
    assert limit(result, "r0")["valid_to"] == 2e9


def test_a_small_value_counts_beside_a_large_one():
    result = solved("lp", table([1e12, 0.01], [(1, 0, 1), (1, 1, 101)]))
    assert result["objective"] == 1e12 + 1


def test_a_bounded_model_of_mixed_sizes_is_not_called_unbounded():
    text = (
        "resource,a,b,c,d,e,f,g,relation,limit\nmaximise,7e6,-3,9e-9,7e-9,-5e-9,9,-9,,\n"
        "r0,5,3,0,0,4,2,4,<=,12\nr1,5,5,2,5,2,4,2,<=,4e9\n"
        "r2,0,1,3,0,-1,5,-1,<=,1e9\nr3,1,0,0,1,-1,5,3,<=,16e9"
    )
    # r0 gives 2.4 of a, r2 gives 1e9 / 3 of c, and the rest of r1 gives 2e9 / 3 of d.
    assert solved("lp", text)["objective"] == pytest.approx(16_800_000 + 3 + 14 / 3, abs=0.01)


def test_a_resource_that_nothing_uses():
    assert solved("lp", table([-1, -1], [(0, 0, 10)]))["objective"] == 0
    assert solved("lp", table([-1, -1], [(0, 0, -10)]))["status"] == "infeasible"


@pytest.mark.parametrize("bounds", ["8,8", "8,"])
def test_a_zero_price_ends_where_units_begin_to_cost(bounds):
    text = (
        "resource,task,cost,min,max\nOwn,,,,10\nHired,,,,20\n,Dig,,{}\nOwn,Dig,0,,\nHired,Dig,900,,"
    )
    dig = limit(solved("allocate", text.format(bounds)), "Dig")
    assert (dig["shadow_price"], dig["valid_to"]) == (0, 10)


def test_a_resource_and_a_task_of_one_name():
    with pytest.raises(InputError, match="both a resource and a task"):
        solved("allocate", "resource,task,cost,min,max\nA,,,,10\n,A,,5,\nA,A,1,,")


@pytest.mark.parametrize(("amount", "objective"), [("5", 15), ("1e21", 3e21), ("1e30", None)])
def test_the_sense_that_pulp_writes_and_large_limits(amount, objective):
    text = (
        "*SENSE:Maximize\nNAME t\nROWS\n N OBJ\n L a\nCOLUMNS\n x a 1\n x OBJ 3\n"
        f"RHS\n RHS a {amount}\nBOUNDS\nENDATA\n"
    )
    assert solved("lp", text)["objective"] == objective


def test_an_exported_model_is_not_scaled():
    program = Program(offset=7)
    column = program.add_columns("x", 1, 0, 5, 3e11)
    program.put(program.add_rows("r", 1, 2e9), column, 1e9)
    highs = Highs(program)
    assert highs.solve(TimeBudget()).objective == pytest.approx(6e11 + 7, abs=1e-3)

    read = read_mps(write_mps(program).decode()).program
    assert (read.offset, read.cost[0], read.row_lower[0]) == (7, 3e11, 2e9)


class Impatient(Watcher):
    """Asks to stop once it has been asked so many times."""

    def __init__(self, patience):
        self.patience = patience

    @property
    def interrupted(self):
        self.patience -= 1
        return self.patience < 0


@pytest.mark.parametrize("patience", range(8))
def test_a_stopped_search_never_calls_an_unbounded_model_infeasible(patience):
    # The rows are met by `known`, and the last column earns without end.
    draw = np.random.default_rng(1)
    weights = draw.integers(1, 100, (4, 30))
    known = draw.integers(0, 2, 30)
    program = Program()
    columns = program.add_columns("x", 30, 0, 1, whole=True)
    program.add_columns("y", 1, cost=-1, whole=True)
    rows = program.add_rows("r", 4, weights @ known, weights @ known)
    program.put(rows[:, None], columns, weights)

    time_budget = TimeBudget()
    time_budget.watcher = Impatient(patience)
    assert Highs(program).solve(time_budget).status in ("timeout", "unbounded", "feasible")


def test_ctrl_c_stops_the_simplex():
    draw = np.random.default_rng(1)
    program = Program()
    program.add_columns("x", 1500, cost=draw.uniform(1, 2, 1500))
    rows = program.add_rows("r", 1000, 1)
    program.put(rows[:, None], draw.integers(0, 1500, (1000, 5)), draw.uniform(1, 2, (1000, 5)))

    time_budget = TimeBudget()
    time_budget.watcher = Impatient(10)
    highs = Highs(program)
    assert highs.solve(time_budget).status == "timeout"
    assert highs.solve(TimeBudget()).status == "optimal"


PERCENT = (
    "id,duration,predecessors,crash_duration,normal_cost,cost_slope\n"
    "A,2,,1,1000,300\nB,3,A FS+33%,2,1000,100"
)


def percent_curve():
    return cpmopt.curve(project(PERCENT)).to_dict()


def test_a_curve_with_a_percentage_lag_starts_at_the_normal_cost():
    assert percent_curve()["points"][0]["value"] == 2000


def test_an_interrupted_curve_has_no_value_where_it_did_not_solve():
    class AfterTwo(Watcher):
        def advanced(self, done, total):
            self.interrupted = done >= 2

    token = WATCHER.set(AfterTwo())
    try:
        result = percent_curve()
    finally:
        WATCHER.reset(token)
    assert result["status"] == "feasible"
    assert [point["value"] for point in result["points"]] == [None, None, 2400, 2400]
