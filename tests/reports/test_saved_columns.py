"""The columns of a saved plan keep their places, and take no header from a user's own."""

import csv
import io
import subprocess
import sys

import pytest

import cpmopt

COMPUTED = (
    "cost,start,finish,early_start,early_finish,late_start,late_finish,start_date,finish_date,"
    "early_start_date,early_finish_date,late_start_date,late_finish_date,"
    "total_float,free_float,safety_float,independent_float,critical,on_longest_path"
)
STARTED = """id,duration,predecessors,actual_start,actual_finish,calendar,note
A,10,,2027-05-03,2027-05-06,,x
B,8,A FS+50%,,,Mon-Sun,y
"""


def saved_rows(tmp_path, *options):
    path = tmp_path / "started.csv"
    path.write_text(STARTED)
    command = [sys.executable, "-m", "cpmopt", "schedule", str(path), "--format", "csv"]
    command += ["--start", "2027-05-03", "--workweek", "Mon-Sat", *options]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return list(csv.DictReader(io.StringIO(done.stdout)))


@pytest.mark.parametrize(
    "header",
    ["planned_duration", "workweek", "lag_calendars", "optimistic", "task mode", "start (as read)"],
)
def test_a_users_column_in_a_saved_plan_changes_nothing(tmp_path, header):
    blanks = "," * len(COMPUTED.split(","))
    path = tmp_path / "saved.csv"
    path.write_text(
        f"id,name,duration,predecessors,{COMPUTED},{header}\n"
        f"A,a,5,{blanks},9\nB,b,3,A FS+2d{blanks},9\n"
    )
    assert cpmopt.schedule(cpmopt.read(path)).duration == 10  # 5 + 2 + 3


def test_the_prefixed_columns_come_after_all_others(tmp_path):
    headers = list(saved_rows(tmp_path)[0])
    assert headers[-4:] == ["on_longest_path", "note", "cpmopt_planned_duration", "cpmopt_workweek"]


@pytest.mark.parametrize("options", [(), ("--holiday", "2027-05-17")])
def test_the_projects_calendar_is_written_as_its_week(tmp_path, options):
    assert [row["calendar"] for row in saved_rows(tmp_path, *options)] == ["Mon-Sat", "Mon-Sun"]
