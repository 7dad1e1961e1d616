"""Two revisions whose slip can be worked out by hand. tests/mixed/revisions.py has random ones."""

import pytest
from helpers import CASES, SAMPLES, project

import cpmopt

MONDAY = "2027-03-01"
BID = "id,duration,predecessors\nA,5,\nB,10,A\nC,3,B\n"
PROGRESS = "id,duration,predecessors,actual_start,actual_finish,remaining_duration,data_date\n"


def compared(old, new, **options):
    return cpmopt.diff(project(old, **options), project(new, **options))


def causes(diff):
    return {kind: days for kind, days in diff.causes.items() if days}


def changes(diff):
    return [(each.id, each.field, each.before, each.after) for each in diff.changes]


def drivers(diff):
    return [(each.id, each.days) for each in diff.drivers]


def test_work_that_is_put_in_or_taken_out_is_scope_with_the_link_that_it_replaces():
    longer = "id,duration,predecessors\nA,5,\nB,12,A\nD,4,B\nC,3,D\n"
    assert causes(compared(BID, longer)) == {"durations": 2, "scope": 4}
    assert causes(compared(longer, BID)) == {"durations": -2, "scope": -4}
    assert compared(BID, longer).joined_path == ("D",)


def test_a_lead_that_hides_late_work(cli, write):
    update = f"{PROGRESS}A,5,,{MONDAY},2027-03-10,,2027-03-15\nB,10,A,2027-03-11,,8,\nC,3,B FS-2\n"
    diff = compared(BID, update, start=MONDAY)
    assert drivers(diff) == [("A", 3), ("C", -2)]
    assert changes(diff) == [("C", "link", "B FS", "B FS-2d")]

    outcome = cli(f"diff {write(BID)} {write(update, 'update.csv')} --require 'causes.links >= 0'")
    assert (
        "The finish is 1 day later: 3 lost to progress, 2 regained by changing links."
        in outcome.out
    )
    assert outcome.code == 5


def test_each_activity_on_the_built_path_gets_its_own_days():
    # A takes 7 for 5. B starts at once and takes 9 for 10. C then waits 4 days for the data date.
    rows = f"A,5,,{MONDAY},2027-03-09,,2027-03-29\nB,10,A,2027-03-10,2027-03-22\nC,3,B\n"
    assert drivers(compared(BID, PROGRESS + rows, start=MONDAY)) == [("C", 4), ("A", 2), ("B", -1)]


def test_a_gain_belongs_to_the_path_that_it_left():
    bid = "id,duration,predecessors\nA,10,\nB,8,\n"
    update = f"{PROGRESS}A,10,,{MONDAY},2027-03-03,,2027-03-04\nB,8,,{MONDAY},,5\n"
    assert drivers(compared(bid, update, start=MONDAY)) == [("A", -2)]


def test_a_rewritten_actual_date_is_listed():
    old, new = (f"{PROGRESS}A,5,,{MONDAY},2027-03-0{day},,2027-03-15\nB,9,A\n" for day in (5, 9))
    assert changes(compared(old, new)) == [
        ("A", "actual_finish", "2027-03-05T17:00", "2027-03-09T17:00")
    ]


@pytest.mark.parametrize("size", [3, 25])  # the larger link passes through a junction
def test_a_link_or_a_date_on_a_summary_is_one_change(size):
    def job(lag, date):
        rows = ["id,duration,predecessors,parent,start_after", f"S,,,,{date}", f"T,,S FS+{lag},,"]
        return "\n".join(rows + [f"{each}{n},5,,{each}," for each in "ST" for n in range(size)])

    diff = compared(job(1, 2), job(4, 3))
    assert changes(diff) == [("T", "link", "S FS+1d", "S FS+4d"), ("S", "start_after", 2, 3)]
    assert causes(diff) == {"links": 3, "constraints": 1}


def test_each_run_of_holidays_is_one_change_with_its_own_days():
    content = "id,duration,predecessors,calendar\nA,20,,\nB,2,A,Mon-Sat\n"
    holidays = ["2027-03-04..2027-03-09", "2027-03-17"]
    diff = cpmopt.diff(*(project(content, start=MONDAY, holiday=each) for each in (None, holidays)))
    assert [(each.after, each.days) for each in diff.drivers] == [
        (holidays[0], 4),
        (holidays[1], 1),
    ]


def test_longer_days_change_no_duration():
    weeks = "Mon-Fri", "Mon-Fri 07:00-17:00"
    diff = cpmopt.diff(*(project(BID, start=MONDAY, workweek=week) for week in weeks))
    assert {each.kind for each in diff.changes} == {"calendars"}
    assert diff.slip == 0


def test_a_rename_is_suggested_and_not_assumed():
    diff = compared(BID, BID.replace("B", "X"))
    assert (diff.added, diff.removed, diff.slip) == (1, 1, 0)
    assert [(each.before, each.after) for each in diff.renames] == [("B", "X")]


def test_renumbered_rows_get_a_warning():
    old, new = "1,Dig,1\n2,Pour,2\n", "1,Fence,1\n2,Dig,1\n3,Pour,2\n4,Roof,1\n"
    diff = compared(f"id,name,duration\n{old}3,Roof,1\n", f"id,name,duration\n{new}")
    assert any("renumbered" in notice for notice in diff.notices)


def test_new_work_that_runs_against_an_old_link():
    diff = compared(
        "id,duration,predecessors\nA,5,\nB,3,A\n", "id,duration,pred\nB,3,\nD,2,B\nA,5,D\n"
    )
    assert causes(diff) == {"scope": 2}
    assert any("loop" in notice for notice in diff.notices)


def test_a_task_that_becomes_a_summary():
    new = "id,duration,predecessors,parent\nA,5,,\nB,,A,\nB1,6,,B\nB2,7,B1,B\nC,3,B,\n"
    diff = compared(BID, new)
    assert (causes(diff), diff.added, diff.removed) == ({"scope": 3}, 2, 1)


def test_the_cost_follows_the_activities_and_the_overhead():
    def job(days):
        files = {"a.csv": f"id,duration,cost,running_cost\nA,{days},1000,10\n"}
        return project('activities = "a.csv"\noverhead = 100', "a.toml", files)

    assert cpmopt.diff(job(5), job(8)).cost_change == 3 * 110


def test_another_programs_rules_are_named_as_other():
    def job(rules):  # only MS Project lets B go before the start
        files = {"a.csv": "id,duration,predecessors\nA,1,\nB,5,A SF\n"}
        return project(f'activities = "a.csv"\nrules = "{rules}"', "a.toml", files)

    diff = cpmopt.diff(job("cpmopt"), job("msproject"))
    assert [(each.kind, each.field, each.days) for each in diff.drivers] == [("other", "rules", -4)]


def test_a_file_and_its_copies_of_other_kinds(cli):
    job = CASES / "job.xer"
    cli("schedule --project JOB -o job.xlsx -o job.xml", job)
    for copy in "job.xlsx", "job.xml":
        diff = cli("diff --project JOB --format json", job, copy).json
        assert (diff["slip"], diff["added"], diff["removed"]) == (0, 0, 0)


def test_two_projects_of_one_file_and_a_batch(cli, write):
    two = cli("diff --project JOB --project OTHER --format json", CASES / "job.xer").json
    assert two["removed"] >= 5

    write(BID, "a.csv")
    write(BID.replace("10", "12"), "b.csv")
    write("name,project,command,new,require\nx,a.csv,diff,b.csv,slip <= 1\n", "bids.csv")
    assert cli("batch bids.csv --jobs 1").code == 5


def test_every_kind_of_file_is_written_and_no_input_is_overwritten(cli, write, tmp_path):
    files = SAMPLES / "house.csv", SAMPLES / "house_revised.csv"
    assert cli("diff -o d.xlsx -o d.html -o d.md -o d.csv -o d.svg", *files).code == 0
    assert (tmp_path / "d.html").read_text().count("<svg") == 2
    assert "Frame,Wall framing,duration,12,15,durations" in (tmp_path / "d.csv").read_text()
    assert cli(f"diff {write(BID)} {write(BID, 'new.csv')} -o new.csv").code == 2


def test_a_new_holiday_takes_no_days_from_a_longer_duration():
    old = project("id,duration\nA,10\n", start=MONDAY)
    new = project("id,duration\nA,15\n", start=MONDAY, holiday="2027-03-15..2027-03-19")
    assert causes(cpmopt.diff(old, new)) == {"durations": 5}


def test_a_new_lag_across_removed_work_is_no_scope():
    gap = "id,duration,predecessors\nA,5,\nC,3,A FS+20\n"
    assert causes(compared(BID, gap)) == {"scope": -10, "links": 20}
    assert causes(compared(gap, BID)) == {"links": -10}  # B fits into the lag, which then goes


def test_another_type_of_constraint_is_one_change():
    head = "id,duration,constraint,constraint_date\n"
    diff = compared(f"{head}A,5,SNET,2027-03-08", f"{head}A,5,MSO,2027-03-10", start=MONDAY)
    assert [(each.field, each.days) for each in diff.drivers] == [("constraint", 2)]
    assert len(diff.changes) == 1


def test_lags_that_are_merged_across_removed_work_are_no_change_of_links():
    old = "id,duration,predecessors\nA,5,\nB,5,A+3\nC,5,B+2\n"
    assert causes(compared(old, "id,duration,predecessors\nA,5,\nC,5,A+5\n")) == {"scope": -5}
