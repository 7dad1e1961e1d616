"""Limits, peak costs and threads in scenarios. The data is synthetic."""

import pytest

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
def test_a_job_has_its_limits_and_one_thread(write, cli, monkeypatch, text, name):
    searches = []

    def recorded(seconds, *, threads, seed):
        searches.append((threads, seed))
        return TimeBudget(seconds, threads=threads, seed=seed)

    monkeypatch.setattr(arguments, "TimeBudget", recorded)
    write(PROJECT)
    rows = cli("batch --jobs 1 --format json", write(text, name)).json["scenarios"]
    assert [row["duration"] for row in rows] == [5, 3]  # in turn, and side by side
    assert searches == [(1, 0), (2, 7)]
    assert DEFAULT_THREADS.get() is None


def test_a_scenario_has_peak_costs(write, cli):
    write(PROJECT)
    path = write(
        "name,project,command,overhead,peak_cost\na,project.csv,crash,5,Mason=9\n", "b.csv"
    )
    [row] = cli("batch --jobs 1 --format json", path).json["scenarios"]
    assert row["options"]["peak_cost"] == ["Mason=9"]
