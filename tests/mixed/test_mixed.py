"""The first seeds of the generator. `make test-mixed` runs thousands."""

import pytest

from mixed import rules
from mixed.case import Case, Link
from mixed.generator import generate
from mixed.questions import failures_of
from mixed.working_time import MONDAY

QUICK_SEEDS = range(60)


@pytest.mark.parametrize("seed", QUICK_SEEDS)
def test_every_answer_holds(seed):
    if failures := failures_of(seed):
        pytest.fail("\n".join(map(str, failures)), pytrace=False)


def test_a_seed_always_gives_the_same_case():
    assert generate(7) == generate(7) != generate(8)


def test_the_checker_sees_a_broken_link_date_and_limit():
    row = {"duration": 1, "resources": "Crane:2"}
    rows = {"A": row, "B": row | {"start_after": MONDAY.replace(day=2)}}
    case = Case(0, rows, [Link("A", "B")])
    monday = rules.Bar(MONDAY.replace(hour=8), MONDAY.replace(hour=17), 1)
    together = {"A": monday, "B": monday}

    kinds = [kind for kind, _ in rules.broken_rules(case, together)]
    assert kinds == ["a link is broken", "start_after is not kept"]
    assert rules.peak(case, together) == 4
