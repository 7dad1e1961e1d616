import csv
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from helpers import CASES, PROGRAM, SAMPLES

HOUSE = SAMPLES / "house.csv"


@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("loop", ["Dig -> Frame -> Roof -> Dig"]),
        ("unknown_predecessor", ["line 3", "'Excavte'", "Did you mean 'Excavate'?"]),
        ("duplicate_id", ["line 2, 4", "'Excavate'"]),
        ("several_errors", ["line 2, duration: 'soon'", "'-3' is negative", "'Walls'"]),
    ],
)
def test_bad_input_gets_every_problem_and_exit_2(cli, name, says):
    outcome = cli("schedule", CASES / "logic" / f"{name}.csv")
    assert (outcome.code, outcome.out) == (2, "")
    assert all(text in outcome.err for text in says)


@pytest.mark.parametrize("options", ["", "--gantt", "--start 2027-03-01 --gantt"])
def test_the_table_fits_80_columns(cli, monkeypatch, options):
    monkeypatch.setenv("COLUMNS", "80")
    lines = cli(f"schedule {options}", SAMPLES / "office.csv").out.splitlines()
    assert max(map(len, lines)) <= 80
    assert lines[2].split() == ["Duration", "221", "working", "days"]


@pytest.mark.parametrize(
    ("options", "ids"),
    [("", "A10 A2 A1"), ("--sort id", "A1 A2 A10"), ("--sort start", "A1 A2 A10"),
     ("--sort float", "A2 A10 A1"), ("--critical", "A10 A2")],
)  # fmt: skip
def test_sorting_and_filtering(cli, write, options, ids):
    name = write("id,duration,predecessors\nA10,1,A2\nA2,5,\nA1,2,")
    rows = csv.DictReader(cli(f"schedule {name} --format csv {options}").out.splitlines())
    assert [row["id"] for row in rows] == ids.split()


def test_the_gantt_chart_needs_no_colour(cli, write):
    name = write("id,duration\nA,3\nB,1")
    assert "B    ▒▒▒▒········\nA    ████████████\n" in cli(f"schedule {name} --gantt").out


def test_text_stays_text(cli, write):
    name = write('id,name,duration\nA,"=1+2 [/bold] \x1b[2J|<b>",1')
    assert "=1+2 [/bold] \\x1b[2J|<b>" in cli(f"schedule {name}").out
    assert "\\[/bold\\] \\\\x1b\\[2J\\|\\<b>" in cli(f"schedule {name} --format markdown").out
    assert "\nA,'=1+2" in cli(f"schedule {name} --format csv").out


@pytest.mark.parametrize("name", ["project.csv", "project.xlsx"])
def test_a_template_schedules_and_is_never_overwritten(cli, name):
    assert cli(f"init {name}").code == 0
    # Excavate 5, footings 4, a lag of 2 and the frame 12.
    assert cli(f"schedule {name} --format json").json["duration"] == 23
    assert cli(f"init {name}").code == 2


def test_the_workbook_template_has_text_columns(cli):
    cli("init project.xlsx")
    sheet = openpyxl.load_workbook("project.xlsx")["Activities"]
    formats = [sheet.column_dimensions[letter].number_format for letter in "AD"]
    assert [*formats, sheet["A2"].number_format, sheet["D3"].number_format] == ["@"] * 4


@pytest.mark.parametrize(
    ("output", "says"), [("project.csv", "also an input"), ("no/out.csv", "does not exist")]
)
def test_an_impossible_output_is_refused(cli, write, output, says):
    outcome = cli(f"schedule {write('id,duration' + chr(10) + 'A,1')} -o {output}")
    assert (outcome.code, outcome.out, says in outcome.err) == (2, "", True)
    assert Path("project.csv").read_text() == "id,duration\nA,1"


def test_a_closed_pipe_is_no_error(write):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [*PROGRAM, "schedule", write("id,duration\nA,1")], stdout=writing, stderr=subprocess.PIPE
    )
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_an_ascii_console_gets_ascii(write):
    command = [*PROGRAM, "schedule", write("id,name,duration\nA,基礎,2"), "--gantt"]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert b"########" in output
    assert output.isascii()


def test_ctrl_c_leaves_no_traceback(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("cpmopt.commands.reading.build", interrupt)
    outcome = cli("schedule", HOUSE)
    assert (outcome.code, outcome.err.strip()) == (130, "error: Interrupted.")


def test_shell_completion():
    words = {"_CPMOPT_COMPLETE": "bash_complete", "COMP_WORDS": "cpmopt sch", "COMP_CWORD": "1"}
    assert subprocess.check_output(PROGRAM, env=os.environ | words).strip() == b"plain,schedule"


def test_scheduling_a_csv_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "cpmopt", "schedule", HOUSE]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "click" in loaded
    assert not loaded & {"pandas", "openpyxl", "highspy", "ortools", "clarabel", "matplotlib"}
