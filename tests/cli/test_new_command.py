"""One declaration gives a command its help, its gates, its files and its batches."""

import json
import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from cpmopt.commands.catalogue import COMMANDS

PROGRAM = [sys.executable, Path(__file__).with_name("toy_program.py")]


@pytest.fixture
def toy(write):
    write("id,duration\nA,2\nB,5\nC,9", "job.csv")
    return lambda line: subprocess.run(
        [*PROGRAM, *shlex.split(line)], capture_output=True, text=True
    )


def test_it_is_listed_under_its_purpose(toy):
    first_section = toy("--help").stdout.partition("Finish sooner, and")[0]
    assert "Count the long activities." in first_section


@pytest.mark.parametrize(
    ("gate", "code"), [("objective <= 2", 0), ("objective < 2", 5), ("duration < 2", 2)]
)
def test_it_takes_its_option_and_gates(toy, gate, code):
    done = toy(f"count job.csv --over 3 --require '{gate}'")
    assert (done.returncode, "2 are long." in done.stdout) == (code, code != 2)


def test_it_writes_files(toy):
    outputs = " ".join(f"-o out.{end}" for end in "json csv md html xlsx".split())
    assert toy(f"count job.csv {outputs}").returncode == 0
    assert json.loads(Path("out.json").read_text())["objective"] == 3
    assert Path("out.csv").read_text() == "objective\n3\n"
    for name in ("out.md", "out.html"):
        assert "Long activities of job" in Path(name).read_text(encoding="utf-8")
    assert Path("out.xlsx").read_bytes().startswith(b"PK")


def test_a_batch_runs_and_compares_it(toy, write):
    write("name,project,command,over,set\nx,job.csv,count,3|6,A.duration=4", "bids.csv")
    rows = json.loads(toy("batch bids.csv --jobs 1 --format json").stdout)["scenarios"]
    outcomes = [(row["objective"], row["objective_change"], row["best"]) for row in rows]
    assert outcomes == [(3, 0, False), (1, -2, True)]


def test_without_a_chart_it_refuses_to_write_a_picture(toy):
    done = toy("count job.csv -o out.svg")
    assert (done.returncode, Path("out.svg").exists()) == (2, False)


def test_a_measure_needs_a_figure_to_compare():
    with pytest.raises(TypeError, match="'objective', which check's result lacks"):
        replace(COMMANDS["check"], measure="failures")
