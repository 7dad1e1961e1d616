"""Options that a scenario states as text, and result files that cannot be written."""

from pathlib import Path

import pytest

from cpmopt.cli import batch


@pytest.fixture(autouse=True)
def _job(write):
    write("id,duration,resources\nA,6,Crane\nB,6,Crane\n", "job.csv")


def rows(cli, write, scenarios, options=""):
    bids = write(f'project = "job.csv"\n{scenarios}', "bids.toml")
    return cli(f"batch {bids} --jobs 1 --format json {options}").json["scenarios"]


def test_flatten_false_is_no_name(cli, write):
    text = '[scenarios.a]\ncommand = "level"\nflatten = false\nlimit = "Crane=1"'
    assert rows(cli, write, text)[0]["duration"] == 12  # one after the other


@pytest.mark.parametrize(("own", "options"), [('decimal = "comma"', ""), ("", "--decimal comma")])
def test_requirements_follow_the_decimal_mark(cli, write, own, options):
    required = '["duration <= 6,5", "duration < 1.000"]'
    text = f'[scenarios.a]\ncommand = "schedule"\nrequire = {required}\n{own}'
    assert rows(cli, write, text, options)[0]["passed"]


def test_text_is_no_number(cli):
    assert cli("resources job.csv --require by<=3").code == 2
    assert cli("resources job.csv --require by==day").code == 0


def test_an_unwritable_result_costs_only_its_scenario(cli, write):
    Path("out/a.json").mkdir(parents=True)
    text = 'command = "schedule"\n[scenarios.a]\n[scenarios.b]'
    assert [row["exit_code"] for row in rows(cli, write, text, "--output-dir out")] == [2, 0]
    assert Path("out/b.json").is_file()


def test_windows_waits_for_few_handles(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(batch, "_cores", lambda: 128)
        patch.setattr("sys.platform", "win32")
        jobs = batch.default_jobs()
    assert jobs == 60
