"""Three estimates and registers, as users write them and as plans save them."""

import openpyxl
import pandas
import pytest
from helpers import CASES, project, scheduled, workbook

import cpmopt

REGISTER = "name,probability,activities,low,likely,high,cost\n"
JOB = "id,name,duration,predecessors,parent\nS,Shell,,,\nA,Dig,10,,S\nB,Pour,5,A,S\nM,Done,0,B,\n"


def extremes(job, **options):
    """The shortest and the longest duration of many uniform draws, in whole days."""
    days = cpmopt.risk(job, distribution="uniform", iterations=3000, **options).draws.days
    return round(days.min()), round(days.max())


@pytest.mark.parametrize(
    "content",
    [
        "id,duration,optimistic,pessimistic\nA,10,5,20",
        "id,duration,Best case,Worst case\nA,10,50%,200%",
        "id,duration,optimistic,pessimistic\nA,10,-50%,100%",
        "id,duration (weeks),optimistic,pessimistic\nA,2,1,4",
        "id,duration,optimistic (hours),pessimistic\nA,10,40,4wks",
        "id,optimistic,most likely,pessimistic\nA,5,6,20",
        'id,duration\nA,"(5, 6, 20)"',
        "id,duration,most_likely,pessimistic\nA,10,5,20",
    ],
)
def test_ways_to_write_a_range(content):
    assert extremes(project(content)) == (5, 20)


def test_a_row_with_a_range_takes_no_spread():
    job = project("id,duration,predecessors,optimistic,pessimistic\nA,10,,10,10\nB,10,A,,")
    assert extremes(job, spread="-10%..+30%") == (19, 23)


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ("25,40,", "line 2, optimistic: '25' is above the duration"),
        ("5,15,", "line 2, pessimistic: '15' is below the duration"),
        ("soon,40,", "line 2, optimistic: 'soon' is not a length of time"),
        ("-2,40,", "line 2, optimistic: '-2' gives a negative duration"),
        ("5,40ed,", "'40ed' is elapsed time"),
        ("5,40,normal", "'normal' is not one of triangular, pert, uniform"),
    ],
)
def test_a_faulty_estimate_stops_only_a_simulation(cells, fault):
    content = f"id,duration,optimistic,pessimistic,distribution\nA,20,{cells}\n"
    assert scheduled(content).duration == 20
    with pytest.raises(cpmopt.InputError, match=fault):
        cpmopt.risk(project(content))


@pytest.mark.parametrize(
    ("row", "longest"),
    [
        ("R,1,A,,1wk,,", 20),
        ("R,100%,A;B,,2,,", 19),
        ('R,1,"Dig, Pour",,2,,', 19),
        ("R,1,S,,200%,,", 30),
        ("R,1,all,,2,,", 19),  # and not the milestone
        ("R,1,M,,2,,", 17),
        ("R,1,A,0,+50%,100%,", 25),
        ("R,1,A,,-20,,", 5),
    ],
)
def test_ways_to_write_a_risk(write, row, longest):
    assert extremes(project(JOB), risks=write(REGISTER + row, "r.csv"))[1] == longest


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("R,30,A,,1,,", "line 2, probability: '30' is no probability"),
        ("R,,A,,1,,", "line 2: 'R' has no probability"),
        ("R,1,Digg,,1,,", "line 2, activities: 'Digg' names 'Digg', which is no activity"),
        ("R,1,trade:Mason,,1,,", "no trade of the project"),
        ("R,1,,,1,,", "an impact but no activities"),
        ("R,1,A,3,2,4,", "out of order"),
        ("R,1,A,1,120%,4,", "mix percentages and lengths"),
        ("R,1,A,10%,20%,50%,", "Write 120% for 20% longer"),
        ("R,1,Z,,1,,\nQ,1,A,3,2,4,", "line 3: the impacts"),
        ("R,1,A,,,4,", "only one bound"),
        ("R,1,A,,1,,\nR,1,B,,1,,", "line 3: 'R' stands twice"),
    ],
)
def test_a_faulty_risk_is_named_by_its_row(write, row, fault):
    with pytest.raises(cpmopt.InputError, match=fault):
        cpmopt.risk(project(JOB), risks=write(REGISTER + row, "r.csv"))


@pytest.mark.parametrize("row", ["R,1,A,50%,60%,70%,", "R,1,A,1,1.1,1.5,"])
def test_an_impact_that_may_be_meant_otherwise_gets_a_notice(write, row):
    forecast = cpmopt.risk(project(JOB), risks=write(REGISTER + row, "r.csv"), iterations=1)
    assert any("line 2: 'R'" in notice for notice in forecast.notices)


@pytest.mark.parametrize(
    "options",
    [{"spread": "10..30"}, {"spread": "90%..130%"}, {"correlation": 2}, {"iterations": 0}],
)
def test_a_faulty_option_is_refused(options):
    with pytest.raises(cpmopt.InputError, match=f"--{next(iter(options))}"):
        cpmopt.risk(project(JOB), **{"spread": "±5%", **options})


def test_a_register_from_a_frame_a_project_file_or_a_sheet(write, tmp_path):
    row = {"name": "R", "probability": 1, "activities": "A", "likely": 3}
    assert extremes(project(JOB), risks=pandas.DataFrame([row])) == (18, 18)

    write(JOB, "job.csv")
    write(REGISTER + "R,1,A,,3,,", "r.csv")
    job = cpmopt.read(write('activities = "job.csv"\nrisks = "r.csv"\nspread = "0%..0%"', "j.toml"))
    assert (extremes(job), extremes(job, risks="none")) == ((18, 18), (15, 15))

    sheets = {"Risks": [list(row), list(row.values())], "Job": [["id", "duration"], ["A", 15]]}
    assert extremes(cpmopt.read(workbook(tmp_path / "job.xlsx", **sheets))) == (18, 18)


@pytest.mark.parametrize("saved", ["plan.csv", "plan.xlsx"])
def test_a_saved_crash_plan_has_its_estimates_shrunk(cli, write, saved):
    write("id,duration (weeks),optimistic,Pessimistic (weeks),crash_duration,slope\nA,4,2,8,1,5\n")
    assert cli(f"crash project.csv --deadline 10 -o {saved}").code == 0
    assert extremes(cpmopt.read(saved)) == (5, 20)


def test_a_saved_workbook_keeps_the_register_and_the_settings(cli, write):
    write(JOB, "job.csv")
    write(REGISTER + "R,0.3,S,100%,110%,150%,90\nQ,0.5,A,1wk,,2wks,", "r.csv")
    settings = (
        'risks = "r.csv"\nspread = "-10%..+30%"\ncorrelation = 0.5\nseed = 4\niterations = 99'
    )
    write(f'activities = "job.csv"\n{settings}', "job.toml")
    cli("schedule job.toml -o saved.xlsx")
    before, after = (cli(f"risk {name} --format json").json for name in ("job.toml", "saved.xlsx"))
    assert (after["percentiles"], after["risks"]) == (before["percentiles"], before["risks"])


def test_init_writes_the_tables_that_risk_takes(cli, tmp_path):
    assert cli("init costs.csv --project JOB --from", CASES / "job.xer").code == 0
    table = pandas.read_csv("costs.csv")
    table.assign(optimistic=table.now_days, pessimistic=2 * table.now_days).to_csv(
        "costs.csv", index=False
    )
    ask = "risk --project JOB --with costs.csv --risks costs_risks.csv --format json"
    forecast = cli(ask, CASES / "job.xer").json
    assert forecast["duration"] < forecast["p50_duration"] < 2 * forecast["duration"]


@pytest.mark.parametrize("cells", [",", "n/a,n/a"])
def test_a_plan_is_saved_where_only_some_rows_have_estimates(cli, write, cells):
    write(f"id,duration,predecessors,optimistic,pessimistic\nA,5,,{cells}\nB,5,A,4,9\n")
    assert cli("schedule project.csv -o saved.csv").code == 0
    assert extremes(cpmopt.read("saved.csv")) == (9, 14)


def test_estimates_follow_a_duration_that_has_changed_since_init(write):
    added = write("id,now_days,optimistic,pessimistic\nA,20,10,40\n", "costs.csv")
    assert extremes(project("id,duration\nA,10\n", with_=added)) == (5, 20)


def test_a_scenario_that_scales_a_duration_scales_its_estimates(cli, write):
    write("id,duration,optimistic,pessimistic\nA,20,10,200%\n", "a.csv")
    write("name,project,command,scale\nx,a.csv,risk,\ny,a.csv,risk,A.duration=2\n", "b.csv")
    plain, doubled = cli("batch b.csv --jobs 1 --format json").json["scenarios"]
    assert doubled["p80_duration"] == pytest.approx(2 * plain["p80_duration"], abs=0.01)


def test_a_plus_sign_that_a_cells_format_shows_counts(tmp_path):
    rows = [["id", "duration", "optimistic", "pessimistic"], ["A", 10, 0, 0.4]]
    book = openpyxl.load_workbook(path := workbook(tmp_path / "job.xlsx", Job=rows))
    for cell in "C2", "D2":
        book.active[cell].number_format = "+0%;-0%"
    book.save(path)
    assert extremes(cpmopt.read(path)) == (10, 14)


def test_a_risk_on_finished_work_costs_nothing(write):
    content = "id,duration,actual_start,actual_finish\nA,5,2027-03-01,2027-03-05\nB,5,,\n"
    register = write(REGISTER + "R,1,A,,2,,5000", "r.csv")
    assert cpmopt.risk(project(content), risks=register, iterations=9).p80_cost == 0
