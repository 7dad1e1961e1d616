"""Limits, peak costs and threads in scenarios. The data is synthetic."""

import pytest

from cpmopt.batch.scenarios import Scenario
from cpmopt.batch.work import Inputs, Task, run
from cpmopt.readers import arguments
from cpmopt.support.threads import DEFAULT_THREADS
from cpmopt.support.time_budget import TimeBudget

PROJECT = "id,predecessors,duration,crew,trade\nA,,2,2,Mason\nB,,3,2,Mason\n"
TABLE = """name,project,command,limit,no_limits,threads,seed
two,project.csv,level,Mason=2,,,
four,project.csv,level,Mason=4,yes,2,7
"""
TOML = """project = "project.csv"
command = "level"
[scenarios.two]
limit = {Mason = [4, "2 from 0 to 20"]}
[scenarios.four]
limit = ["Mason=4"]
no_limits = true
threads = 2
seed = 7
"""


@pytest.mark.parametrize(("text", "name"), [(TABLE, "runs.csv"), (TOML, "runs.toml")])
def test_a_scenario_has_its_limits(write, cli, text, name):
    write(PROJECT)
    rows = cli("batch --jobs 1 --format json", write(text, name)).json["scenarios"]
    assert [row["duration"] for row in rows] == [5, 3]  # in turn, and side by side
    assert (rows[1]["options"]["threads"], rows[1]["options"]["seed"]) == ("2", "7")


def test_a_job_has_one_thread_unless_it_asks_for_more(write, monkeypatch):
    searches = []

    def recorded(seconds, *, threads, seed):
        searches.append(threads)
        return TimeBudget(seconds, threads=threads, seed=seed)

    monkeypatch.setattr(arguments, "TimeBudget", recorded)
    path = write(PROJECT)
    inputs = Inputs.of({path: PROJECT.encode()})
    for more in ({}, {"threads": "3"}):
        scenario = Scenario("a", "", path, "level", {"limit": ("Mason=2",), **more}, ())
        assert run(Task(scenario, inputs, keep=False)).row.duration == 5
    assert searches == [1, 3]
    assert DEFAULT_THREADS.get() is None


def test_a_scenario_has_peak_costs(write, cli):
    write(PROJECT)
    path = write(
        "name,project,command,overhead,peak_cost\na,project.csv,crash,5,Mason=9\n", "b.csv"
    )
    [row] = cli("batch --jobs 1 --format json", path).json["scenarios"]
    assert row["options"]["peak_cost"] == ["Mason=9"]
