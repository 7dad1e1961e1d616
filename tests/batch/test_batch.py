import json
import os
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from helpers import CASES, SAMPLES, workbook

from cpmopt.batch import processes, work

JOB = (
    "id,duration,predecessors,crash_duration,cost_slope,trade\n"
    'A,10,,5,100,Mason\nB,2 wks,A,6,"1,000",Roofer\nC,4,A,,,Mason\n'
)


@pytest.fixture
def batch(cli, write, monkeypatch):
    """Runs scenarios on JOB in this process, and lists those that ran."""
    ran = []

    def in_turn(tasks, jobs):
        for task in tasks:
            ran.append(task.scenario.name)
            yield work.run(task)

    def run(text, options="", name="bids.csv"):
        ran.clear()
        return cli(f"batch {write(text, name)} --format json {options}")

    monkeypatch.setattr(processes, "in_processes", in_turn)
    write(JOB, "job.csv")
    run.ran = ran
    return run


def field(outcome, name):
    return {row["name"]: row[name] for row in outcome.json["scenarios"]}


def test_defaults_extends_and_a_matrix(batch):
    outcome = batch(
        "name,project,command,deadline,overhead,extends\ndefaults,job.csv,crash,,10,\n"
        "plain,,schedule,,,\nfast,,,18,,\nfree,,,,none,fast\ngrid,,,19|14,0|1,\n"
    )
    assert field(outcome, "objective") == {
        "plain": None,
        "fast": 200 + 180,
        "free": 200,
        "grid deadline=19 overhead=0": 100,
        "grid deadline=19 overhead=1": 119,
        "grid deadline=14 overhead=0": 1500,
        "grid deadline=14 overhead=1": 1514,
    }
    assert [name for name, best in field(outcome, "best").items() if best] == [
        "grid deadline=19 overhead=0"
    ]
    assert field(outcome, "duration_change")["fast"] == -2


@pytest.mark.parametrize(
    ("edit", "duration", "objective"),
    [
        ('set = "C.duration=16"', 21, 500),
        ("set = {C.duration = 16}", 21, 500),
        ('scale = "B.duration=1.5"', 21, 400),
        ('scale = "trade:mason.duration=120%"', 21, 100),
        ('set = "A.duration=20"\nscale = "all.cost_slope=2"', 21, 1800),
        ('set = "A.duration=12;A.cost_slope=2000"', 21, 1000),
        ('add_link = "B > C SS+8"', 21, 100),
        ('drop_link = "A > B"', 14, 0),
    ],
)
def test_edits(batch, edit, duration, objective):
    text = (
        f'[[scenarios]]\nname = "x"\nproject = "job.csv"\ncommand = "crash"\ndeadline = 21\n{edit}'
    )
    row = batch(text, name="bids.toml").json["scenarios"][0]
    assert (row["duration"], row["objective"], row["error"]) == (duration, objective, None)


@pytest.mark.parametrize(
    ("header", "cell", "says"),
    [
        ("overheed", "5", "'overhead'"),
        ("set", "Z.duration=1", "names no activity"),
        ("set", "A.duraton=1", "'duration'"),
        ("add_link", "A > Z", "not the id"),
        ("extends", "y", "circle"),
        ("require", "duraton <= 3", "'duration'"),
        ("budget", "5", "schedule has no option budget"),
    ],
)
def test_a_slip_is_an_error_before_anything_runs(batch, header, cell, says):
    outcome = batch(
        f"name,project,command,{header}\nx,job.csv,schedule,\ny,job.csv,schedule,{cell}"
    )
    assert (outcome.code, says in outcome.err, batch.ran) == (2, True, [])


@pytest.mark.parametrize(
    ("text", "options", "advised"),
    [
        (JOB, "", True),
        ("id,notes,description\nA,x,y", "", True),
        (JOB, "--column name=Title", False),
        ("name,project,file\nx,job.csv,other.csv", "", False),
        ("", "", False),
    ],
)
def test_only_a_table_of_something_else_is_taken_for_a_project(batch, text, options, advised):
    outcome = batch(text, options)
    assert (outcome.code, "add --command NAME" in outcome.err) == (2, advised)


def test_a_bad_scenario_costs_only_itself(batch):
    outcome = batch(
        "name,project,command,deadline,require\nlost,gone.csv,crash,15,\nhopeless,job.csv,crash,3,\n"
        "dear,job.csv,crash,15,objective < 9\nfine,job.csv,crash,15,\nsoon,job.csv,crash,soon,",
        "-o report.xml",
    )
    assert field(outcome, "exit_code") == {
        "lost": 2,
        "hopeless": 3,
        "dear": 5,
        "fine": 0,
        "soon": 2,
    }
    assert outcome.code == 2
    suite = ElementTree.parse("report.xml").find("testsuite")
    assert [suite.get(count) for count in ("tests", "failures", "errors")] == ["5", "2", "2"]


def test_resume_runs_only_what_is_missing_or_changed(batch, write):
    text, options = (
        "name,project,command,deadline\na,job.csv,crash,15\nb,job.csv,crash,",
        "--output-dir out --resume",
    )
    batch(text + "16", f"{options} --shard 2/2")
    whole = batch(text + "16", options)
    assert batch.ran == ["a"]
    assert (batch(text + "16", options).out, batch.ran) == (whole.out, [])
    batch(text + "17", options)
    assert batch.ran == ["b"]
    write(JOB.replace("100", "101"), "job.csv")
    batch(text + "17", options)
    assert batch.ran == ["a", "b"]
    assert json.loads(Path("out/a.json").read_text())["objective"] == 505


def test_no_name_leaves_the_folder(batch):
    names = ["../up", "/root", "..", "CON", "a", "A", "a/b", "a_b"]
    batch(
        "name,project,command\n" + "".join(f"{n},job.csv,schedule\n" for n in names),
        "--output-dir out",
    )
    assert sorted(os.listdir()) == ["bids.csv", "job.csv", "out"]
    assert len({name.lower() for name in os.listdir("out")}) == len(names)


def test_scenarios_in_a_workbook_and_projects_on_the_command_line(batch, cli):
    workbook(
        "bids.xlsx",
        Bids=[["Scenario", "Project", "Command", "Deadline"], ["x", "job.csv", "crash", 19]],
    )
    assert field(cli("batch bids.xlsx --format json"), "objective") == {"x": 100}
    shutil.copy(SAMPLES / "mccann.csv", ".")
    outcome = cli("batch job.csv mccann.csv --command crash --deadline 160 --format json")
    assert field(outcome, "objective") == {"job.csv": 0, "mccann.csv": 750}


@pytest.mark.parametrize(
    ("gate", "code"),
    [
        ("duration <= 190", 0),
        ("duration<190", 5),
        ("finish_date <= 2026-11-20", 0),  # 38 weeks from Monday 2 March
        ("finish_date < 2026-11-20", 5),
        ("deadline <= 5", 5),
        ("duration <= __import__('os')", 2),
        ("speed > 3", 2),
    ],
)
def test_gates(cli, gate, code):
    outcome = cli(f'schedule --start 2026-03-02 --require "{gate}"', CASES / "mccann/linear.csv")
    assert (outcome.code, "190 working days" in outcome.out) == (code, code != 2)


def test_a_slope_is_scaled_where_the_file_gives_crash_costs(batch, write):
    write("id,duration,crash_duration,normal_cost,crash_cost\nA,10,5,1000,1500", "job.csv")
    outcome = batch(
        "name,project,command,deadline,scale,set\na,job.csv,crash,9,all.cost_slope=2,\n"
        "b,job.csv,crash,9,,A.cost_slope=7"
    )
    assert field(outcome, "objective") == {"a": 1200, "b": 1007}


def test_the_headline_claims_no_lead_over_another_kind(cli, write):
    # Side by side the two take 2 days, and in turn 4.
    write("id,duration,crew\nA,2,1\nB,2,1", "two.csv")
    rows = "plain,two.csv,schedule,2027-03-01,\nlev,two.csv,level,2027-03-01,crew=1"
    write(f"name,project,command,start,limit\n{rows}", "kinds.csv")
    assert "The first of its kind to finish is 'lev'" in cli("batch kinds.csv --jobs 1").out
