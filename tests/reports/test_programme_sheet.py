import json
import zipfile
from datetime import datetime
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from helpers import SAMPLES

from cpmopt.reports.export.template_help import SETTINGS
from cpmopt.reports.workbook.bars import CRITICAL, DONE, MILESTONE, WORK

# Dig takes days 1 to 3, Drain day 4, and Pour days 4 to 7. The job is handed over on day 7.
JOB = """id,name,duration,predecessors,parent
G,Ground,,,
A,Dig,3,,G
B,=Drain,1,A,G
C,Pour,4,A,
D,Hand over,0,B;C,
"""
HEAD_ROW, FIRST_BAR = 6, 6  # the row from 1, and the column from 0


@pytest.fixture
def saved(cli, write):
    def save(options="", content=JOB):
        assert cli(f"schedule {options} -o job.xlsx", write(content, "job.csv")).code in (0, 1)
        return openpyxl.load_workbook("job.xlsx")

    return save


def rows(book):
    return {row[0].value: row for row in book["Programme"].iter_rows(min_row=HEAD_ROW + 1)}


def filled(row, colour):
    return [at for at, cell in enumerate(row) if cell.fill.start_color.rgb.endswith(colour)]


def line_at(row, style):
    return [
        at for at, cell in enumerate(row) if cell.border.left and cell.border.left.style == style
    ]


def test_it_opens_on_the_programme(saved):
    book = saved("--start 2027-03-01 --client Alder --revision B --currency EUR")
    sheet = book.active
    assert book.sheetnames[:2] == [sheet.title, "Summary"] == ["Programme", "Summary"]
    assert all(each in sheet["A2"].value for each in ("Alder", "Revision: B", "Currency: EUR"))
    assert ("Currency", "EUR") in book["Summary"].values

    heads = [cell.value for cell in sheet[HEAD_ROW][:FIRST_BAR]]
    assert heads == ["ID", "Activity", "Days", "Start", "Finish", "Float"]
    drain = rows(book)["B"][:FIRST_BAR]
    day = datetime(2027, 3, 4)
    assert [cell.value for cell in drain] == ["B", "=Drain", 1, day.replace(hour=8), day, 3]
    assert drain[1].data_type == "s"


def test_a_late_bar_crosses_the_deadline(saved):
    found = rows(saved("--deadline 5"))
    zero = filled(found["A"], CRITICAL)[0]
    assert filled(found["A"], CRITICAL) == [zero, zero + 1, zero + 2]
    assert filled(found["B"], WORK) == [zero + 3]
    assert filled(found["C"], CRITICAL) == list(range(zero + 3, zero + 7))
    assert line_at(found["C"], "mediumDashed") == [zero + 5]
    assert found["D"][zero + 6].value == MILESTONE


@pytest.mark.parametrize("days", [1000, 1001, 1004])
def test_one_late_day_shows_on_a_coarse_scale(saved, days):
    content = f"id,name,duration\nA,Dig,{days}\n"
    for late, beyond in ((0, 0), (1, 1)):
        row = rows(saved(f"--deadline {days - late}", content))["A"]
        (line,) = line_at(row, "mediumDashed")
        assert sum(at >= line for at in filled(row, CRITICAL)) == beyond


def test_work_is_done_up_to_the_data_date(saved):
    content = "id,name,duration,actual_start,remaining_duration\nA,Dig,5,2027-03-01,3\n"
    row = rows(saved("--start 2027-03-01 --data-date 2027-03-03", content))["A"]
    done, to_do = filled(row, DONE), filled(row, CRITICAL)
    assert (len(done), len(to_do), line_at(row, "medium")) == (2, 3, to_do[:1])


def test_depth_folds_rows_and_changes_no_other_sheet(saved):
    whole, folded = saved(), saved("--depth 1")
    shapes = [folded["Programme"].row_dimensions[HEAD_ROW + at] for at in range(1, 6)]
    assert [each.outlineLevel for each in shapes] == [0, 1, 1, 0, 0]
    assert [each.hidden for each in shapes] == [False, True, True, False, False]
    assert shapes[0].collapsed
    assert list(folded["Activities"].values) == list(whole["Activities"].values)


def test_critical_with_no_such_work_leaves_the_programme_empty(saved):
    book = saved("--critical --deadline 30", "id,duration\nA,3\n")
    assert "critical activities only" in book["Programme"]["A3"].value
    assert book["Activities"]["A2"].value == "A"


def test_every_sheet_prints_one_page_wide_on_the_chosen_paper(saved):
    book = saved("--paper A3")
    assert {sheet.page_setup.paperSize for sheet in book} == {8}
    assert all(sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in book)
    assert book["Programme"].print_title_rows == "$1:$6"


def test_the_same_result_gives_the_same_bytes(saved):
    saved("--start 2027-03-01")
    first = Path("job.xlsx").read_bytes()
    saved("--start 2027-03-01")
    assert Path("job.xlsx").read_bytes() == first


def test_the_programme_is_never_read(saved, cli):
    book = saved()
    assert cli("schedule job.xlsx --sheet Programme").code == 2

    book["Activities"].title = "Mine"
    book.save("renamed.xlsx")
    run = cli("schedule renamed.xlsx --format json")
    assert json.loads(run.out)["duration"] == 7
    assert "Programme" not in run.out + run.err


def test_the_curve_shows_its_least_total(cli):
    cli("curve -o curve.xlsx", SAMPLES / "house.toml")
    heads, *points = openpyxl.load_workbook("curve.xlsx")["Curve"].values
    totals = [point[heads.index("Total")] for point in points]
    with zipfile.ZipFile("curve.xlsx") as parts:
        chart = ElementTree.fromstring(parts.read("xl/charts/chart1.xml"))

    _, least = chart.findall(".//{*}ser")
    assert least.find("{*}yVal//{*}f").text.endswith(f"${totals.index(min(totals)) + 2}")
    scaling = chart.findall(".//{*}valAx/{*}scaling")[1]
    low, high = (float(scaling.find(f"{{*}}{end}").get("val")) for end in ("min", "max"))
    assert low < min(totals) < max(totals) < high
    assert high - low <= 2 * (max(totals) - min(totals))


def test_the_template_explains_every_column_and_runs_without_a_notice(cli):
    cli("init new.xlsx")
    book = openpyxl.load_workbook("new.xlsx")
    explained = {row[:2] for row in book["Help"].values if row[2]}
    for title in ("Activities", "Calendars", "Links", "Risks"):
        assert {(title, cell.value) for cell in book[title][1]} <= explained
    for command in ("schedule", "risk"):
        run = cli(f"{command} new.xlsx")
        assert (run.code, run.err) == (0, "")


def test_the_example_of_every_setting_can_be_used(cli):
    cli("init new.xlsx")
    book = openpyxl.load_workbook("new.xlsx")
    for name, value, *_ in book["Settings"].iter_rows(min_row=2):
        value.value = SETTINGS[name.value].example.split(", or ")[0]
    book.save("filled.xlsx")
    assert cli("risk filled.xlsx").code == 0


def test_the_help_of_a_table_to_fill_is_not_read(cli, write):
    job = write(JOB, "job.csv")
    cli("init costs.xlsx --from", job)
    run = cli("schedule --with costs.xlsx", job)
    assert run.code == 0
    assert "Help" not in run.err
