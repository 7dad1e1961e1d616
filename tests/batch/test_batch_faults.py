"""Real processes, which the tests start and kill."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
import pytest
from helpers import PROGRAM, SAMPLES

COUNT = 60


@pytest.fixture
def bids(write):
    write((SAMPLES / "office.csv").read_bytes(), "office.csv")
    deadlines = "|".join(str(250 - at) for at in range(COUNT))
    return write(f"name,project,command,deadline\nd,office.csv,crash,{deadlines}", "bids.csv")


@contextmanager
def started(*command, **options):
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def batch(bids, *options):
    return started(*PROGRAM, "batch", bids, "--format", "json", "--output-dir", "out", *options)


def until(condition):
    give_up = time.monotonic() + 45
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.005)


def saved():
    return sorted(Path("out").glob("*.json"))


def workers(process):
    return [
        each
        for each in psutil.Process(process.pid).children()
        if "spawn_main" in str(each.cmdline())
    ]


def whole_output(bids, *options):
    with batch(bids, *options) as process:
        return process.communicate()[0], [path.read_bytes() for path in saved()]


def test_output_is_the_same_for_any_jobs(bids):
    one = whole_output(bids, "--jobs", "1")
    assert len(one[1]) == COUNT
    assert whole_output(bids, "--jobs", "3") == one


def test_a_dead_worker_costs_one_scenario(bids):
    with batch(bids, "--jobs", "2") as process:
        until(saved)
        workers(process)[0].kill()
        statuses = [row["status"] for row in json.loads(process.communicate()[0])["scenarios"]]
    assert (statuses.count("error"), statuses.count("optimal"), process.returncode) == (
        1,
        COUNT - 1,
        1,
    )


def test_a_killed_batch_resumes(bids):
    with batch(bids, "--jobs", "1") as process:
        until(lambda: len(saved()) > 3)
        orphans = workers(process)
    until(lambda: all(not each.is_running() or each.status() == "zombie" for each in orphans))
    kept = {path: path.stat().st_mtime_ns for path in saved()}
    assert len(kept) < COUNT
    rows = json.loads(whole_output(bids, "--resume")[0])["scenarios"]
    assert [row["status"] for row in rows] == ["optimal"] * COUNT
    assert kept == {path: path.stat().st_mtime_ns for path in kept}


def test_a_cluster_without_a_shared_disk_survives_a_dead_worker(bids, tmp_path_factory):
    from distributed import Client

    elsewhere = tmp_path_factory.mktemp("cluster")
    apart = {"cwd": elsewhere, "stderr": subprocess.DEVNULL}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", str(elsewhere / "scheduler.json")]
    dask = [sys.executable, "-m", "dask"]
    with ExitStack() as stack:
        stack.enter_context(started(*dask, "scheduler", "--port", "0", *local, **apart))
        worker = [*dask, "worker", "--nthreads", "1", "--no-nanny", *local]
        first, _ = (stack.enter_context(started(*worker, **apart)) for _ in range(2))
        with Client(scheduler_file=local[-1]) as client:
            client.wait_for_workers(2, timeout=90)
            address = client.scheduler.address
        assert "office.csv" not in os.listdir(elsewhere)
        with batch(bids, "--cluster", address) as process:
            until(lambda: len(saved()) > 3)
            first.kill()
            assert len(saved()) < COUNT
            output = process.communicate(timeout=120)[0]
    assert output == whole_output(bids)[0]
