"""The first seeds of the generator. `make test-mixed` runs thousands."""

import pytest

from mixed import rules
from mixed.case import DELAY, Case, Link
from mixed.generator import generate
from mixed.questions import failures_of, limited_failures_of
from mixed.working_time import MONDAY

QUICK_SEEDS = range(60)
LIMITED_SEEDS = [*range(4), 32]  # in the last, a crew may idle to lengthen a lead


@pytest.mark.parametrize("seed", QUICK_SEEDS)
def test_every_answer_holds(seed):
    if failures := failures_of(seed):
        pytest.fail("\n".join(map(str, failures)), pytrace=False)


@pytest.mark.parametrize("seed", LIMITED_SEEDS)
def test_every_answer_under_limits_holds(seed):
    if failures := limited_failures_of(seed):
        pytest.fail("\n".join(map(str, failures)), pytrace=False)


def test_a_seed_always_gives_the_same_case():
    assert generate(7) == generate(7) != generate(8)


def test_the_program_of_a_case_reaches_cpmopt():
    case = Case(0, {"A": {"duration": 1}}, settings={"rules": "p6"})
    assert case.read().rules.rules == "p6"


def test_the_checker_sees_a_lost_levelling_delay():
    case = Case(0, {"A": {"duration": 1, DELAY: 1}})
    monday = rules.Bar(MONDAY.replace(hour=8), MONDAY.replace(hour=17), 1)
    assert list(rules.broken_rules(case, {"A": monday})) == [("a levelling delay is not kept", "A")]


def test_only_another_program_excuses_a_missed_date_and_only_if_it_gets_no_later():
    def on(day):
        return {
            "A": rules.Bar(MONDAY.replace(day=day, hour=8), MONDAY.replace(day=day, hour=17), 1)
        }

    rows = {"A": {"duration": 1, "finish_by": MONDAY}}
    in_p6 = Case(0, rows, settings={"rules": "p6"})
    missed = [("finish_by is missed", "A")]
    assert list(rules.newly_missed_dates(in_p6, on(3), on(3))) == []
    assert list(rules.newly_missed_dates(in_p6, on(4), on(3))) == missed
    assert list(rules.newly_missed_dates(Case(0, rows), on(3), on(3))) == missed


def test_the_checker_sees_a_broken_link_date_and_limit():
    row = {"duration": 1, "resources": "Crane:2"}
    rows = {"A": row, "B": row | {"start_after": MONDAY.replace(day=2)}}
    case = Case(0, rows, [Link("A", "B")])
    monday = rules.Bar(MONDAY.replace(hour=8), MONDAY.replace(hour=17), 1)
    together = {"A": monday, "B": monday}

    kinds = [kind for kind, _ in rules.broken_rules(case, together)]
    assert kinds == ["a link is broken", "start_after is not kept"]
    assert rules.peak(case, together) == 4
