"""A link between two summaries gives the same through a junction as between every pair."""

import pickle

import pytest
from helpers import project
from hypothesis import given, settings
from hypothesis import strategies as st
from reporting import contents

import cpmopt
from cpmopt.cpm import junctions
from cpmopt.reports.document import View

HEAD = "id,outline_level,duration,predecessors,crash_duration,cost_slope,crew,"
HEAD += "start_after,constraint,actual_start,calendar\n"
LINKS = st.sampled_from(["", " FS+2", " FS-1", " SS", " SS+1", " FF", " FF+3", " FS+50%"])
MEMBER = st.tuples(
    st.integers(1, 6),
    st.integers(1, 9),
    st.sampled_from([",,", ",,", ",,", "9,,", ",as late as possible,", ",,2027-03-01"]),
)
MEMBERS = st.lists(MEMBER, min_size=2, max_size=4)


def table(firsts, seconds, link):
    def rows(letter, members):
        return "".join(
            f"{letter}{n},2,{days},,1,{slope},1,{rest}\n"
            for n, (days, slope, rest) in enumerate(members)
        )

    return f"{HEAD}S,1\n{rows('A', firsts)}T,1,,S{link}\n{rows('B', seconds)}Z,1,2,T\n"


def read(text, saving):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(junctions, "LEAST_SAVING", saving)
        return project(text, start="2027-03-01", data_date="2027-03-01")


@settings(max_examples=150)
@given(MEMBERS, MEMBERS, LINKS)
def test_dates_floats_and_costs_are_the_same(firsts, seconds, link):
    text = table(firsts, seconds, link)
    joined, paired = read(text, 0.6), read(text, 1000)
    assert joined.summary_links and not paired.summary_links
    assert cpmopt.schedule(joined).activities == cpmopt.schedule(paired).activities
    plans = [cpmopt.crash(each, overhead=7) for each in (joined, paired)]
    assert plans[0].objective == plans[1].objective
    assert list(plans[0].activities) == list(plans[1].activities)


WEEKS = st.sampled_from([",,,Mon-Fri", ",,,Mon-Sat", ",,,Mon-Sun"])
ON_CALENDARS = st.lists(st.tuples(st.integers(1, 7), st.just(1), WEEKS), min_size=2, max_size=4)


def causes(read_project, activity):
    """Where several links hold an activity alike, their order is free."""
    steps = cpmopt.explain(read_project, activity).steps
    own = (step for step in steps if step.id == activity)
    return [{step.set_by, *(step.also or "").split("; ")} for step in own]


def verdicts(read_project):
    return [(each.value, set(each.offenders)) for each in cpmopt.check(read_project).checks[:11]]


@settings(max_examples=100)
@given(MEMBERS | ON_CALENDARS, MEMBERS | ON_CALENDARS, LINKS)
def test_paths_causes_and_checks_see_through_a_junction(firsts, seconds, link):
    text = table(firsts, seconds, link)
    joined, paired = read(text, 0.6), read(text, 1000)
    assert cpmopt.schedule(joined).activities == cpmopt.schedule(paired).activities
    assert verdicts(joined) == verdicts(paired)
    for activity in ("A0", "B0"):
        assert causes(joined, activity) == causes(paired, activity)


@settings(max_examples=40)
@given(MEMBERS | ON_CALENDARS, MEMBERS | ON_CALENDARS, LINKS)
def test_the_row_of_a_summarys_link_is_the_tightest_of_its_pairs(firsts, seconds, link):
    def rows(saving):
        links = cpmopt.schedule(read(table(firsts, seconds, link), saving)).to_dict()["links"]
        return [each for each in links if each["successor"] != "Z"]

    (joined,), pairs = rows(0.6), rows(1000)
    floats = [each["float"] for each in pairs if each["float"] is not None]
    assert joined["driving"] == any(each["driving"] for each in pairs)
    assert joined["float"] == min(floats, default=None)


LARGE = table([(2, 1, ",,")] * 30, [(3, 1, ",,")] * 30, " FS+1")


def test_the_links_are_the_sum_of_the_sizes():
    large = project(LARGE)
    assert len(large.links) == 30 + 30 + 30  # the last 30 lead to Z
    assert cpmopt.schedule(large).critical_path[1:] == ("B0", "Z")
    assert cpmopt.level(large, limit={"crew": 30}).duration == 2 + 1 + 3 + 2
    assert cpmopt.resources(large).work == 30 * 2 + 30 * 3


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.xml"])
def test_a_saved_plan_keeps_the_link(name):
    saved, _ = contents(cpmopt.schedule(project(LARGE, start="2027-03-01")), name, View())
    assert cpmopt.schedule(project(saved, name)).duration == 2 + 1 + 3 + 2


def test_a_junction_is_no_obstacle():
    obstacles = cpmopt.crash(project(LARGE), deadline=2).obstacles
    assert [each.id[0] for each in obstacles] == ["A", "B", "Z"]


def test_a_loop_through_a_junction_is_reported():
    with pytest.raises(cpmopt.InputError, match="loop"):
        project(LARGE.replace("S,1\n", "S,1,,Z\n"))


def test_a_project_with_a_junction_can_be_pickled():
    assert cpmopt.schedule(pickle.loads(pickle.dumps(project(LARGE)))).duration == 8
