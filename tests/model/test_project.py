"""What later work on a project relies on: keys, progress beside the plan, and pickles."""

import pickle

import pytest
from helpers import SAMPLES, project

import cpmopt
from cpmopt.cpm.network import Network
from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import Placement

DAY = 480
XML = """<Project xmlns="http://schemas.microsoft.com/project">
<StartDate>2027-03-01T08:00:00</StartDate>
<Tasks><Task><UID>71</UID><ID>1</ID><Duration>PT8H0M0S</Duration></Task></Tasks></Project>"""


def test_an_activity_has_a_key_that_survives_renumbering():
    (task,) = project(XML, "plan.xml").activities
    assert (task.id, task.key) == ("1", "71")
    assert project("id,duration\nA,1").activities[0].key == "A"


def test_progress_leaves_the_plan_as_it_was():
    text = "id,duration,work,actual_start,remaining_duration\nA,10,40,2027-03-01,4"
    (activity,) = project(text).activities
    assert (activity.duration, activity.estimate.work) == (10 * DAY, 40)
    assert (activity.to_do.duration, activity.to_do.estimate.work) == (4 * DAY, 16)


def test_one_network_serves_any_durations():
    job = project("id,duration,predecessors\nA,2,\nB,1,A SS+50%")
    network = Network(job)
    starts = [forward(Placement(network, [days * DAY, DAY]))[2] for days in (2, 4, 2)]
    assert [(start - job.start) / 1440 for start in starts] == [1, 2, 1]


@pytest.mark.parametrize(
    "ask",
    [
        cpmopt.schedule,
        cpmopt.check,
        cpmopt.resources,
        cpmopt.curve,
        lambda job: cpmopt.explain(job, "Roof"),
        lambda job: cpmopt.crash(job, deadline=100),
        lambda job: cpmopt.level(job, limit={"Carpenter": 4}),
    ],
)
def test_projects_and_results_can_be_pickled(ask):
    job = cpmopt.read(SAMPLES / "house.toml")
    result = ask(pickle.loads(pickle.dumps(job)))
    assert pickle.loads(pickle.dumps(result)).to_dict() == ask(job).to_dict()


def test_elapsed_time_is_still_elapsed_after_a_pickle():
    job = project("id,duration,predecessors\nA,5,\nB,2ed,A\nC,1,B FS+1ed", start="2027-03-01")
    again = pickle.loads(pickle.dumps(job))
    assert again.activities[1].calendar is job.activities[1].calendar
    assert cpmopt.schedule(again).activities == cpmopt.schedule(job).activities
