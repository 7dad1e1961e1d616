"""Facts that people state outside their own column."""

from datetime import date

import openpyxl
import pytest
from helpers import column, problems, project, scheduled

import cpmopt

NUMBERED = "No.,Task,Duration,Predecessors\n1,Dig,5,\n2,Pour,3,1\n"


@pytest.mark.parametrize(
    ("rows", "ids"),
    [
        ("3,TOTAL,8,", "12"),
        ("3,Subtotal groundworks,8,\n4,Frame,4,2\n5,Roof,2,4\n6,Frame total,6,", "1245"),
        ("3,Total station survey,2,\n4,Grand Total,10,", "123"),
        ("3,Total station survey,8,\n4,Frame,1,3", "1234"),
    ],
)
def test_totals_with_numbers_of_their_own(rows, ids):
    assert column(scheduled(NUMBERED + rows), "id") == list(ids)


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("id,Duration,Predecessor 1,Predecessor 2\nA,2,,\nB,9,,\nC,1,A,B", 10),
        ("id,Duration,Unit,predecessors\nA,2,weeks,\nB,16,hours,A", 12),
        ("id,Duration,Unit,predecessors\nA,2,m,\nB,16,t,A", 18),
        ("All durations in weeks,,\nid,Duration,predecessors\nA,2,\nB,1,A", 15),
        ("id,duration,Data Date\nA,2,3\nB,1,3", 5),
        ("WBS,Task,Duration,Predecessors\n1,Dig,2,\n2,Pour,1,1", 3),
    ],
)
def test_what_is_stated_elsewhere_counts(text, days):
    assert scheduled(text).duration == days


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("id,Duration (years)\nA,2", "unit of 'Duration (years)' is not known"),
        ("id,duration,Data Date\nA,2,3\nB,1,4", "several data dates"),
        ("id,duration,% complete\nA,2,0.5", "may be 0.5% or 50%"),
        ("id,duration,Pred 1,Pred 2,lag\nA,2,,,", "which of 'Pred 1'"),
    ],
)
def test_what_is_open_to_doubt_is_refused(text, says):
    assert says in problems(text)


def test_a_unit_in_the_cell_format(tmp_path):
    book = openpyxl.Workbook()
    for row in (["id", "duration", "predecessors"], ["A", 2], ["B", 3, "A"]):
        book.active.append(row)
    book.active["B2"].number_format = '0 "wks"'
    book.save(tmp_path / "a.xlsx")
    assert cpmopt.schedule(cpmopt.read(tmp_path / "a.xlsx")).duration == 13


def test_dates_that_p6_marks_as_actual():
    text = "Activity ID,Duration,Predecessors,Start,Finish\nA,5,,01-Mar-27 A,05-Mar-27 A\n"
    text += "B,10,A,08-Mar-27 A,19-Mar-27\nC,2,B,22-Mar-27,23-Mar-27"
    assert scheduled(text, data_date="2027-03-15").finish_date.date() == date(2027, 3, 23)


def test_overdue_work_is_named():
    result = scheduled("id,duration,actual_start\nB,2,2027-03-01", data_date="2027-04-01")
    assert any("Overdue" in each and "B" in each for each in result.notices)


def test_a_saved_csv_keeps_its_data_date(cli, write):
    write("id,duration,predecessors,actual_start,remaining_duration\nA,10,,2027-03-01,3\nB,10,A,,")
    assert cli("schedule project.csv --data-date 2027-03-08 -o plan.csv").code == 0
    assert cpmopt.schedule(cpmopt.read("plan.csv")).duration == 18


@pytest.mark.parametrize("header", ["Work (cumulative)", "Cumulative man-days"])
def test_a_cumulative_target(write, header):
    job = project("id,duration,crew\nA,4,2\nB,4,2")
    assert cpmopt.level(job, target=write(f"Day,{header}\n4,8\n8,16")).objective == 0
    with pytest.raises(cpmopt.InputError, match="falls"):
        cpmopt.level(job, target=write(f"Day,{header}\n4,8\n8,6"))


def test_one_field_from_two_columns(cli, write):
    outcome = cli(f"schedule {write(NUMBERED)} --column name=Task --column name=No.")
    assert (outcome.code, "twice" in outcome.err) == (2, True)


@pytest.mark.parametrize("header", ["Lead time in weeks", "Baseline duration (in calendar days)"])
def test_another_columns_header_gives_the_durations_no_unit(header):
    assert scheduled(f"ID,Predecessors,Duration,{header}\nA,,10,12\nB,A,10,12\n").duration == 20
