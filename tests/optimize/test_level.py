from pathlib import Path

import pandas
import pytest
from helpers import CASES, SAMPLES, column, project
from networks import write_network

import cpmopt

MCCANN = cpmopt.read(CASES / "mccann/precedence.csv", start="1985-06-01")
TWO = "id,duration,crew,trade,resources,normal_cost\n"
TWO += "A,5,4,Mason,Crane:1,500\nB,3,2,mason,Crane:1,900\n"


def test_mccann_table_a3_and_example_15():
    assert cpmopt.resources(MCCANN).peak == {"crew": 15}
    plan = cpmopt.level(
        cpmopt.read(CASES / "mccann/fit.csv"), target=CASES / "mccann/fit_target.csv"
    )
    assert (plan.status, plan.objective, column(plan, "start")) == ("optimal", 0, [0, 10])


def test_weeks_and_the_envelope():
    result = cpmopt.resources(project(TWO + "C,10"), by="week").to_dict()
    masons = [
        (row["day"], row["units"], row["work"])
        for row in result["usage"]
        if row["resource"] == "Mason"
    ]
    assert masons == [(0, 6, 26), (5, 0, 0)]
    first, last = result["cumulative"]
    assert (first["early_work"], first["late_work"], first["early_cost"], last["late_cost"]) == (
        26,
        0,
        1400,
        1400,
    )


def test_the_report_says_what_waits_for_what():
    plan = cpmopt.level(project(TWO + "C,1,,,,\n"), limit={"crane": 1})
    assert [(each.id, each.delay, each.waits_for) for each in plan.changes] == [("A", 3, "Crane")]
    assert (plan.status, plan.duration, plan.peak) == ("optimal", 8, {"Crane": 1, "Mason": 4})


def test_an_activity_that_alone_exceeds_a_limit(cli, write):
    outcome = cli(f"level {write(TWO)} --limit Mason=3")
    assert (outcome.code, "A alone needs 4 Mason" in outcome.out) == (3, True)
    assert "Did you mean 'Mason'" in cli("level project.csv --limit Masn=3").err


def test_a_funding_curve():
    # 500 in the first week is A, and leaves B for the second.
    plan = cpmopt.level(project(TWO), target=pandas.DataFrame({"day": [5, 10], "cost": [500, 900]}))
    assert (plan.objective, column(plan, "start")) == (0, [0, 5])


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_limits_from_the_project_file_and_a_saved_plan_keeps_its_starts(cli, write, name):
    write(TWO)
    write(
        'activities = "project.csv"\nstart = 2026-03-02\n[limits]\n'
        'Crane = [0, "1 from 2026-03-04"]',
        "job.toml",
    )
    plan = cli(f"level job.toml --format json -o {name}").json
    again = cli(f"schedule {name} --format json").json
    starts = [[each["start_date"] for each in result["activities"]] for result in (plan, again)]
    assert starts == [["2026-03-09T08:00", "2026-03-04T08:00"]] * 2


def test_crew_then_level_then_every_picture(cli, write):
    cli("crew -o sized.xlsx", SAMPLES / "house.toml")
    assert cli("level sized.xlsx --flatten -o a.png -o a.html -o a.xlsx -o a.xml").code == 0
    assert cli("resources a.xlsx --by month -o b.pdf -o b.html -o b.xlsx").code == 0
    write("day,work\n50,100\n130,300", "target.csv")
    assert cli("level sized.xlsx --target target.csv --time-limit 1 -o c.svg").code == 0
    assert "Unlevelled" in Path("c.svg").read_text(encoding="utf-8")


def test_in_a_batch(cli, write):
    write(TWO)
    write("day,work\n5,20\n8,6", "target.csv")
    rows = "a,project.csv,level,Crane=1,,\nb,project.csv,level,,yes,\n"
    rows += "c,project.csv,level,,,target.csv\nd,project.csv,resources"
    outcome = cli(
        "batch --jobs 1 --format json",
        write("name,project,command,limit,flatten,target\n" + rows, "b.csv"),
    )
    assert [row["objective"] for row in outcome.json["scenarios"]] == [8, 6, 0, None]


def test_without_time_the_priority_rule_still_gives_a_plan(tmp_path):
    plan = cpmopt.level(
        cpmopt.read(write_network(tmp_path, "trades", 300)), limit={"Plumber": 9}, time_limit=0
    )
    assert (plan.status, plan.peak["Plumber"] <= 9, plan.bound < plan.objective) == (
        "feasible",
        True,
        True,
    )


def test_flatten_before_the_file(cli, write):
    outcome = cli(f"level --flatten {write(TWO)} --deadline 8")
    assert (outcome.code, "the peak is 4" in outcome.out) == (0, True)
