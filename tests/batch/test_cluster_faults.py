"""Clusters on the loopback address, with workers that are missing, unfit or blamed."""

import sys
from functools import partial
from types import SimpleNamespace

import pytest
from distributed import KilledWorker, LocalCluster

from cpmopt import InputError
from cpmopt.batch import cluster
from cpmopt.batch.scenarios import Scenario
from cpmopt.batch.work import Inputs, Task

INPUTS = Inputs.of({"job.csv": b"id,duration\nA,5\n"})
local = partial(
    LocalCluster,
    host="127.0.0.1",
    processes=False,
    protocol="tcp",
    dashboard_address="127.0.0.1:0",
    scheduler_kwargs={"dashboard": False},
)


def tasks(*names):
    return [
        Task(Scenario(name, "", "job.csv", "schedule", {}, ()), INPUTS, False) for name in names
    ]


def test_no_workers_is_said_before_the_wait(monkeypatch):
    monkeypatch.setattr(cluster, "DESERTED_SECONDS", 0.5)
    notes = []
    with local(n_workers=0) as empty:
        (done,) = cluster.on_cluster(tasks("a"), empty.scheduler_address, notes.extend)
    assert done.row.status == "error"
    assert len(notes) == 1
    assert "no workers" in notes[0]


@pytest.mark.parametrize("module", ["cpmopt.batch.work", "cpmopt.support.version"])
def test_a_worker_without_this_cpmopt_is_named(monkeypatch, module):
    with local(n_workers=1) as lacking:
        monkeypatch.setitem(sys.modules, module, None)
        with pytest.raises(InputError, match="cannot import cpmopt") as caught:
            list(cluster.on_cluster(tasks("a"), lacking.scheduler_address))
        assert lacking.workers[0].address in str(caught.value)


def test_a_blamed_scenario_runs_again_alone(monkeypatch):
    deaths = {"innocent": 1, "guilty": 2}
    run = cluster.run

    def blamed(task):
        name = task.scenario.name
        if deaths[name]:
            deaths[name] -= 1
            raise KilledWorker(name, SimpleNamespace(address="gone"), 3)
        return run(task)

    monkeypatch.setattr(cluster, "run", blamed)
    with local(n_workers=1, threads_per_worker=1) as frail:
        outcomes = list(cluster.on_cluster(tasks(*deaths), frail.scheduler_address))
    assert {done.row.name: done.row.exit_code for done in outcomes} == {"innocent": 0, "guilty": 1}
