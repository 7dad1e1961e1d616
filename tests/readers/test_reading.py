"""Files as people save them give the clean file's answer."""

import csv
import io
import subprocess
from datetime import date, datetime

import openpyxl
import pytest
from helpers import CASES, PROGRAM, SAMPLES, column, problems, project, scheduled, workbook

import cpmopt

HOUSE = (SAMPLES / "house.csv").read_text()
ROWS = list(csv.reader(HOUSE.splitlines()))
HEAD = "id,duration,predecessors\n"


def text(rows, delimiter=",", end="\n"):
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, lineterminator=end).writerows(rows)
    return file.getvalue()


def money(style):
    def cell(header, value):
        return style(f"{int(value):,.2f}") if value.isdigit() and "cost" in header else value

    return [list(map(cell, ROWS[0], row)) for row in ROWS]


def essence(read):
    return [(*each[:3], each.estimate) for each in read.activities], [k[:3] for k in read.links]


WAYS = {
    "mark": HOUSE.encode("utf-8-sig"),
    "utf-16": text(ROWS, "\t", "\r\n").encode("utf-16"),
    "utf-16 unmarked": HOUSE.encode("utf-16-be"),
    "old Mac": text(ROWS, end="\r"),
    "bars": text(ROWS, "|"),
    "sep line": "sep=;\n" + text(ROWS, ";"),
    "title and total": "Bid, rev C\n\n" + HOUSE + ",Total,195\n\nPrices as of May\n",
    "empty columns": text([["", row[0], "", *row[1:]] for row in ROWS]),
    "loud headers": text([[f" {h.upper().replace('_', ' ')} " for h in ROWS[0]], *ROWS[1:]]),
    "header again": text([*ROWS[:9], ROWS[0], *ROWS[9:]]),
    "dollars": text(money(lambda t: "$" + t)),
    "euros": text(money(lambda t: t.replace(",", ".")[:-3] + ",00 €"), ";").encode("cp1252"),
    "thin spaces": text(money(lambda t: t.replace(",", "\u202f").replace(".", ",")), ";"),
    **{end: (CASES / f"saved_as/house.{end}").read_bytes() for end in ("xls", "xlsm", "ods")},
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", ["house.csv", "house.xlsx"])
def test_the_house_however_it_is_saved_and_named(way, name):
    assert essence(project(WAYS[way], name)) == essence(project(HOUSE))


def test_standard_input():
    output = subprocess.check_output([*PROGRAM, "schedule", "-"], input=HOUSE.encode("utf-16"))
    assert b"109 working days" in output


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Béton coulé", "cp1252"), ("Фундамент", "cp1251"), ("基礎コンクリート", "cp932"),
     ("混凝土基础", "gbk"), ("기초 공사", "cp949")],
)  # fmt: skip
def test_code_pages_are_guessed_with_a_notice(name, encoding):
    result = scheduled(f"id,name,duration\nA,{name},1".encode(encoding))
    assert (column(result, "name"), encoding in result.notices[0]) == ([name], True)


@pytest.mark.parametrize(
    "name",
    ["names_as_ids.csv", "numeric_ids.xlsx", "run_together.csv", "semicolons_cp1252.csv",
     "sep_line.csv", "successors.csv", "title_and_total.csv", "units.csv", "utf16.txt"],
)  # fmt: skip
def test_small_files_of_twelve_days(name):
    assert cpmopt.schedule(cpmopt.read(CASES / "files" / name)).duration == 12


@pytest.mark.parametrize(
    ("content", "finishes"),
    [
        ("id,Duration (hours),Preds\nA,16,\nB,4,A FS+4", [2, 3]),
        ("id,duration\n,(weeks)\nA,2", [10]),
        ("id;duration;predecessors\nA;1,5;\nB;1,250;A FS+0,5d", [1.5, 3.25]),
        (f"{HEAD}A,1½,\nB,1 1/2 days,A FS – 1d", [1.5, 2]),
        (f"{HEAD}1.1,1,\n1.10,2,\n010,1,1.10\nNA,1,010\nx,1,NA", [1, 2, 3, 4, 5]),
        (f"{HEAD}1,1,\n2,3,1.0", [1, 4]),
        (f'{HEAD}1,1,\n2,4,\n3,1,"1FS+2,2"', [1, 4, 5]),
        ("Task,Days,Predecessor,Type,Lag\nA,5,,,\nB,5,A,SS,2", [5, 7]),
        ("Activity,Time\n1-2,3\n2-3,4", [3, 7]),
        ("id,from,to,duration\nA,1,2,3\nB,2.0E+00,3,4\nTotal,3,5,7", [3, 7]),
        ("id,duration,Predecesors\nA,1,\nB,1,A", [1, 2]),
        ('id,name,duration\nA,"6" pipe,1\nB,8" pipe,2', [1, 2]),
    ],
)
def test_values_and_links_as_typed(content, finishes):
    assert column(scheduled(content), "finish") == finishes


@pytest.mark.parametrize(
    "written",
    ["2026-04-13", "13/04/2026", "4/13/26", "13.04.2026",
     "13-Apr-26 A", "Mon 13 April 2026 8:00 AM",
     '"April 13th, 2026"', "46125", "20260413", "2026-04-13T08:00:00"],
)  # fmt: skip
def test_dates(written):
    assert scheduled(f"id,duration,start_after\nA,1,{written}").start_date == datetime(
        2026, 4, 13, 8
    )


@pytest.mark.parametrize(
    ("content", "says"),
    [
        ("id,duration,start_after\nA,1,03/04/2026", "--date-order"),
        ("id,duration,start_after\nA,1,03/04/2026\nB,1,13/04/2026\nC,1,04/13/2026", "--date-order"),
        ("id;duration;normal_cost\nA;1;1.500", "--decimal"),
        ("id;duration;predecessors\n1;1,5;\n5;1;\n3;1;1FS+2,5", "decimal comma or two links"),
        ("id,Duration,Days\nA,1,2", "--column duration=Days"),
        ("id,duration,Cost,Direct Cost\nA,1,2,3", "both mean normal_cost"),
        (f"{HEAD}A,1,\nB,1,\nC,1,A,then B", "beyond the last header"),
        (f'{HEAD}A,1,"\nB,1,\n', "line 2: a double quote"),
        (f"{HEAD}A,1,\nB,1,\nAB,1,\nC,1,\nBC,1,\nD,1,ABC", "'ABC' is not the id"),
        (f"{HEAD}aB,1,\nAb,1,\nC,1,ab", "'ab' is not the id"),
        (f"{HEAD}1,1,\n2,1,\n3,1,12", "'12' is not the id"),
        (f"{HEAD}A,1,\nB,,", "line 3, duration: the duration is missing"),
        (f"{HEAD}A,1,\n,2,A", "line 3, id: the id is missing"),
        (f"{HEAD}A,1e300,", "beyond the limit"),
        ("id,duration,finish_by\nA,1,3001-01-01", "1900 to 3000"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(content, says):
    assert says in problems(content)


def test_doubtful_cost_headers_say_what_was_taken():
    read = project("Activity,Time,Crash Time,Cost ($000),Cost per week\nA,10,5,2,500")
    assert read.activities[0].estimate[:5] == (2400, None, 2000, None, 100)
    assert any("cost of each day saved" in notice for notice in read.notices)


def test_a_two_row_header_with_merged_cells_on_a_later_sheet(tmp_path):
    path = workbook(
        tmp_path / "bid.xlsx",
        Cover=[["Tender for"], ["Alder Lane"]],
        Bid=[["Activity", "Normal", None, "Crash", None, "Trade"],
             [None, "Time", "Cost", "Time", "Cost"],
             ["A", 5, 100, 3, 160, "Mason"], ["B", 4, 50, 4, 50]],
        Logic=[["From", "To", "Type", "Lag"], ["A", "B", "Start to Start", 0.5]],
    )  # fmt: skip
    book = openpyxl.load_workbook(path)
    for cells in ("A1:A2", "B1:C1", "D1:E1", "F3:F4"):
        book["Bid"].merge_cells(cells)
    book["Logic"]["D2"].number_format = "0%"
    book.save(path)
    read = cpmopt.read(path)
    assert [each.estimate.trade for each in read.activities] == ["Mason", "Mason"]
    assert cpmopt.schedule(read).duration == 6.5
    assert cpmopt.crash(read, deadline=6).objective == 180


@pytest.mark.parametrize(
    ("value", "says"),
    [(date(2026, 2, 1), "date"), (1.2, "decimal"), ("=A2", "formula"), ("#REF!", "#REF!")],
)
def test_a_spoilt_list_is_refused_by_cell(tmp_path, value, says):
    rows = [["id", "duration", "predecessors"], [1, 5], [2, 3], [3, 4, value]]
    with pytest.raises(cpmopt.InputError, match=f"cell C4.*{says}"):
        cpmopt.read(workbook(tmp_path / "a.xlsx", Sheet=rows))


@pytest.mark.parametrize(
    ("header", "cells"), [("Outline Level", "1 1 2 2 2 1"), ("WBS", "1 2 2.1 2.2 2.10 3")]
)
def test_summaries_roll_up_and_pass_their_links_on(header, cells):
    rows = ["A,2,,1,yes", "S,99,A,99,yes", "B,3,,2,yes", "C,4,,3,yes", "X,50,,7,no", "D,1,S,,yes"]
    lines = map(",".join, zip(rows, cells.split(), strict=True))
    result = scheduled(f"id,duration,predecessors,normal_cost,Active,{header}\n" + "\n".join(lines))
    assert dict(zip(result.activities, column(result, "finish"), strict=True)) == {
        "A": 2,
        "B": 5,
        "C": 6,
        "D": 7,
    }
    (summary,) = result.to_dict()["summaries"]
    assert (summary["start"], summary["duration"], summary["cost"]) == (2, 4, 5)


def test_verbose_shows_the_reading(cli, write):
    err = cli("schedule -v " + write("Task;Dur (hrs);Foreman\nA;8;Kim")).err
    assert all(text in err for text in ("semicolons", "duration in hours", "'Foreman': not used"))
