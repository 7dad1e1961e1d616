from itertools import permutations, product
from typing import NamedTuple

import highspy
import pytest
from helpers import CASES, SAMPLES
from hypothesis import given
from hypothesis import strategies as st

from cpmopt.commands.catalogue import COMMANDS
from cpmopt.readers.files.access import remembering


def solved(command, text, **options):
    with remembering({"model.csv": text.encode()}):
        return COMMANDS[command].answer(COMMANDS[command].load("model.csv", {}), options).to_dict()


def by_id(rows, field):
    return {row["id"]: row[field] for row in rows}


@pytest.mark.parametrize(
    ("command", "name", "objective"),
    [
        ("allocate", "arms", 6_292_000),
        ("allocate", "langley", 342.5),
        ("allocate --whole", "langley", 360),
        ("flow", "gains", 45),
        ("lp", "two_processes", 32.837209302),
        ("lp", "degenerate", 20),
    ],
)
def test_published_optima(cli, command, name, objective):
    result = cli(f"{command} --format json", CASES / f"supply/{name}.csv").json
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(objective))
    assert all(each["shadow_price"] is None for each in result["limits"]) == ("whole" in command)


def test_prices_in_words(cli):
    out = cli("allocate", CASES / "supply/arms.csv").out
    assert "R2: one more adds 51,000. That holds from" in out


def test_a_split_and_a_blend(cli):
    # 1,100 t through the crusher give 550 of the 828 stone and 418 of the 576 sand.
    cost = 1100 * 8 + 132 * 3 + 278 * 21 + 158 * 16 + 252 * 135 + 144 + 1800 * 4
    assert cli("flow --format json", SAMPLES / "concrete.csv").json["objective"] == cost


class Row(NamedTuple):
    """A resource of a model with three processes."""

    uses: tuple[int, int, int]
    relation: str
    limit: int | str

    def holds(self, quantities):
        used, limit = dot(self.uses, quantities), self.limit
        return {"<=": used <= limit, ">=": used >= limit, "=": used == limit}[self.relation]


def dot(factors, quantities):
    return sum(factor * quantity for factor, quantity in zip(factors, quantities, strict=True))


def table(values, rows):
    lines = ["resource,P0,P1,P2,relation,limit", "maximise,{},{},{},,".format(*values)]
    for at, row in enumerate(rows):
        lines.append(",".join(map(str, (f"R{at}", *row.uses, row.relation, row.limit))))
    return "\n".join(lines)


NUMBERS = st.tuples(*[st.integers(0, 4)] * 3)
USES = st.tuples(*[st.integers(0, 3)] * 3)
RELATIONS = st.sampled_from(["<=", "<=", ">=", "="])
ROWS = st.lists(st.builds(Row, USES, RELATIONS, st.integers(0, 8)), max_size=3)
BOX = Row((1, 1, 1), "<=", 6)  # keeps every model bounded


@given(NUMBERS, ROWS)
def test_a_price_is_the_change_for_more_of_the_limit_throughout_its_range(values, rows):
    rows = [BOX, *rows]
    base = solved("lp", table(values, rows))
    for at, limit in enumerate(base["limits"]):
        price = limit["shadow_price"]
        ends = [end for end in (limit["valid_from"], limit["valid_to"]) if end is not None]
        for trial in (limit["limit"] + 1e-3, *ends):
            changed = rows.copy()
            changed[at] = rows[at]._replace(limit=f"{trial:.9f}")
            objective = solved("lp", table(values, changed))["objective"]

            expected = None
            if price is not None:
                expected = base["objective"] + price * (trial - limit["limit"])
            assert objective == pytest.approx(expected, abs=1e-5)


@given(NUMBERS, ROWS)
def test_whole_quantities_and_conflicts(values, rows):
    rows = [BOX, *rows]
    result = solved("lp", table(values, rows), whole=True)

    def plans(kept):
        return [
            each for each in product(range(9), repeat=3) if all(row.holds(each) for row in kept)
        ]

    worth = (dot(values, each) for each in plans(rows))
    assert result["objective"] == max(worth, default=None)
    if culprits := [rows[int(name[1:])] for name in result["culprits"]]:
        assert not plans(culprits)


@given(st.lists(st.integers(0, 20), min_size=9, max_size=9))
def test_assignment_is_a_special_case(costs):
    limits = [f"R{k},,,,1\n,T{k},,1," for k in range(3)]
    pairs = [f"R{at // 3},T{at % 3},{cost},," for at, cost in enumerate(costs)]
    best = min(
        sum(costs[3 * r + t] for r, t in enumerate(order)) for order in permutations(range(3))
    )
    assert (
        solved("allocate", "\n".join(["resource,task,cost,min,max", *limits, *pairs]))["objective"]
        == best
    )


def test_only_the_limits_that_conflict_are_named():
    result = solved(
        "flow",
        "from,to,min,max,factor\n,Pit,,100,\nPit,Fill,,500,0.8\nFill,,90,,\n,Yard,,5,\nYard,,1,,",
    )
    assert (result["status"], result["culprits"]) == ("infeasible", [">Pit", "Fill>"])


def test_the_unbounded_process_is_named(cli, write):
    outcome = cli("lp", write("resource,Safe,Wild,relation,limit\nmaximise,1,1,,\nHours,1,,<=,5"))
    assert (outcome.code, "Nothing limits Wild," in outcome.out) == (3, True)


@pytest.mark.parametrize(
    ("command", "text", "says"),
    [
        (
            "flow",
            "from,to,split\n,A,\nA,,0.5\nA,,0.4",
            "line 3, split: '0.5' is one of the shares at 'A'",
        ),
        ("flow", "from,to\n,Crusher\nCrushr,", "Did you mean 'Crusher'"),
        (
            "allocate",
            "resource,task,cost,max\nDozer,,,3\nDozer,T,1,\nDozr,T,1,",
            "line 4, resource: 'Dozr'",
        ),
        ("lp", "resource,P,relation,limit\nminimise,1,,\nR,1,about,3", "line 3, relation"),
        ("lp", "NAME x\nROWS\n N cost\nCOLUMNS\n", "MPS"),
    ],
)
def test_bad_input_by_row(cli, write, command, text, says):
    outcome = cli(command, write(text))
    assert (outcome.code, says in outcome.err) == (2, True)


def test_an_mps_file(cli):
    highs = highspy.Highs()
    x, y = highs.addVariable(ub=3, name="x"), highs.addVariable(name="y")
    highs.addConstr(x + 2 * y <= 8, name="room")
    highs.maximize(3 * x + 2 * y)
    highs.writeModel("model.mps")
    result = cli("lp model.mps --format json").json
    assert (result["objective"], by_id(result["limits"], "shadow_price")) == (
        14,
        {"room": 1, "x": 2},
    )


def test_outputs_gates_and_batch(cli, write):
    files = "-o a.xlsx -o a.html -o a.png -o a.csv -o a.md"
    assert cli(f"flow {files} --require 'objective < 1'", SAMPLES / "earthwork.csv").code == 5
    scenarios = write(
        f"name,project,command,whole\na,{CASES}/supply/langley.csv,allocate,no|yes", "b.csv"
    )
    rows = cli(f"batch {scenarios} --jobs 1 --format json").json["scenarios"]
    assert [(row["objective"], row["best"]) for row in rows] == [(342.5, True), (360, False)]


@pytest.mark.parametrize("sense", [" MAXIMIZE", " MAX", "\n  MAXIMIZE", " maximise"])
def test_every_spelling_of_an_mps_sense(sense):
    body = "ROWS\n N o\n L r\nCOLUMNS\n x o 1 r 1\nRHS\n b r 4\nENDATA\n"
    assert solved("lp", f"NAME t\nOBJSENSE{sense}\n{body}")["objective"] == 4


def test_a_max_of_zero_that_nobody_wants_raised_has_no_price():
    result = solved("allocate", "resource,task,cost,min,max\nA,T,9,,0\nB,T,5,,\n,T,,3,")
    assert [row["shadow_price"] for row in result["limits"] if row["kind"] == "bound"] == [0]


def test_tiny_coefficients(cli, write):
    text = "resource,x,relation,limit\nmaximise,1,,\na,1e-{},<=,1"
    assert solved("lp", text.format(10))["objective"] == pytest.approx(1e10)
    assert "too small" in cli(f"lp {write(text.format(13))}").err


def test_limits_under_other_headers(cli, write):
    text = "Machine,Job,Cost,Output,{}\nEx,Dig,100,50,,\nBh,Dig,60,20,,\nEx,,,,10,\nBh,,,,50,\n"
    text += ",Dig,,,,600"
    # The excavator digs 500 for 1,000, and the backhoe the other 100 for 300.
    assert solved("allocate", text.format("Available,Required"))["objective"] == 1300
    assert "sets no limit" in cli(f"allocate {write(text.format('Have,Need'))}").err
