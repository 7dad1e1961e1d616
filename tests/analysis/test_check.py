import pytest
from helpers import project

import cpmopt

TROUBLED = (
    "id,duration,predecessors,finish_by,actual_start,actual_finish,baseline_finish,crew\n"
    "Go,0\n"
    "A,3,Go,,2026-03-02,2026-03-04,2026-03-04,2\n"
    "B,5,A,,2026-03-10,,2026-03-06,2\n"
    "C,50,B FS-1,2026-04-01,,,,2\n"
    "D,1,B SS+2,,,,,\n"
    "End,0,C\n"
)


def test_each_point_names_its_offenders():
    audit = cpmopt.check(project(TROUBLED, data_date="2026-03-09"), deadline=30)
    assert {check.name: check.offenders for check in audit.checks if check.status == "fail"} == {
        "logic": ("D",),
        "leads": ("B>C",),
        "lags": ("B>D",),
        "fs_links": ("B>D",),
        "hard_constraints": ("C",),
        "negative_float": ("B", "C"),
        "high_duration": ("C",),
        "invalid_dates": ("B",),
        "resources": ("D",),
        "missed": ("B",),
        "cpli": ("End",),
        "bei": ("B",),
    }
    # From day 5 the path runs to day 59, and so is 54 days long with 29 too few.
    values = {check.name: check.value for check in audit.checks}
    assert [values["cpli"], values["bei"]] == [round(25 / 54, 10), 0.5]


def test_missing_data_is_not_a_pass(cli, write):
    outcome = cli("check --format json", write("id,duration,predecessors\nGo,0\nA,5,Go\nEnd,0,A"))
    unassessed = [
        each["number"] for each in outcome.json["checks"] if each["status"] == "not assessed"
    ]
    assert (outcome.code, unassessed) == (0, [9, 10, 11, 13, 14])


def test_thresholds_and_exit_5(cli, write):
    name = write("id,duration,predecessors\nGo,0\nA,50,Go\nEnd,0,A")
    assert cli(f"check {name} -o a.png -o a.xlsx -o a.html").code == 5
    assert cli(f"check {name} --threshold high_duration_days=50").code == 0
    assert cli(f"check {name} --threshold long=50").code == 2


def test_a_mandatory_date_breaks_the_critical_path():
    text = (
        "id,duration,predecessors,constraint,constraint_date\nA,5\nB,5,A,mandatory start,5\nC,5,B"
    )
    checks = {check.name: check for check in cpmopt.check(project(text)).checks}
    check = checks["critical_path"]
    assert (check.status, check.offenders) == ("fail", ("B",))


@pytest.mark.parametrize(
    ("rows", "offenders"),
    [
        ("A,5", ()),
        ("A,5\nB,5,A\nC,5,B", ()),
        ("X,1\nA,5\nB,5,A;X\nY,1,A", ("X", "Y")),  # the critical A and B are the job's ends
        ("A,5\nB,5,A\nLoose,20", ("Loose",)),
        ("X,9\nGo,0\nA,5,Go\nB,5,A;X\nY,5,X\nEnd,0,B", ("X", "Y")),  # the milestones are
    ],
)
def test_a_job_has_one_first_and_one_last_activity(rows, offenders):
    logic = cpmopt.check(project(f"id,duration,predecessors\n{rows}")).checks[0]
    assert logic.offenders == offenders
