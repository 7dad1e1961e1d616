import re
from datetime import datetime
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import openpyxl
import pytest
from helpers import SAMPLES, project
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.transforms import Bbox
from reporting import describe

import cpmopt
from cpmopt.reports.charts.canvas import style
from cpmopt.reports.charts.files import figures
from cpmopt.reports.document import View

HOUSE = SAMPLES / "house.toml"
NAMES = ["=1+2", "<script>alert(1)</script>", "[/bold]", "$\\frac$", "Béton Фундамент", "a\x1bb"]
AWKWARD = "id,name,duration,crash_duration,cost_slope\n" + "".join(
    f"A{at},{name},5,3,10\n" for at, name in enumerate(NAMES)
)
SIGNS = {"xlsx": b"PK", "html": b"<!doctype", "svg": b"<?xml", "png": b"\x89PNG", "pdf": b"%PDF"}


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("schedule job.csv --chart network", 0),
        ("explain job.csv A1", 0),
        ("crash job.csv --deadline 4", 0),
        ("crash job.csv --deadline 1", 3),
        ("curve job.csv --overhead 5 --to 2 --step 1", 0),
        ("batch job.csv --command crash --deadline 4 --jobs 1", 0),
    ],
)
def test_every_command_writes_every_kind_of_file(cli, write, command, code):
    write(AWKWARD, "job.csv")
    outcome = cli(
        f"{command} --format json -o out.json " + " ".join(f"-o out.{end}" for end in SIGNS)
    )
    assert outcome.code == code
    assert Path("out.json").read_text(encoding="utf-8") == outcome.out
    assert all(Path(f"out.{end}").read_bytes().startswith(sign) for end, sign in SIGNS.items())
    assert "<script>alert" not in Path("out.html").read_text(encoding="utf-8")


def test_names_are_text_in_a_picture_and_a_workbook(cli, write):
    assert (
        cli(f"schedule {write(AWKWARD)} -o out.svg -o out.png -o out.xlsx").err.count("font") == 0
    )
    drawn = {each.text for each in ElementTree.parse("out.svg").iterfind(".//{*}text")}
    assert drawn >= {*NAMES[:-1], "a\\x1bb"}
    cell = openpyxl.load_workbook("out.xlsx")["Activities"]["B2"]
    assert (cell.value, cell.data_type) == ("=1+2", "s")


def test_a_workbook_is_formatted(cli):
    cli("crash --deadline 95 -o plan.xlsx", HOUSE)
    book = openpyxl.load_workbook("plan.xlsx")
    assert {"Summary", "Changes", "Activities", "Links"} <= set(book.sheetnames)
    sheet = book["Activities"]
    first = dict(zip((cell.value for cell in sheet[1]), sheet[3], strict=True))  # after its summary
    assert (first["start_date"].value, first["cost"].value) == (datetime(2027, 3, 1, 8), 2400)
    assert (sheet.freeze_panes, sheet.auto_filter.ref[:3], first["id"].font.bold) == (
        "C2",
        "A1:",
        True,
    )
    cli("curve -o curve.xlsx", HOUSE)
    assert "Curve" in openpyxl.load_workbook("curve.xlsx").sheetnames


def test_a_long_schedule_takes_several_pages(cli):
    cli("schedule -o long.pdf", SAMPLES / "office.csv")
    assert re.search(
        rb"/Count [78]\b", Path("long.pdf").read_bytes()
    )  # a summary, and 34 rows a page


def test_an_open_workbook_is_reported_before_solving(cli, write, monkeypatch):
    monkeypatch.setattr("cpmopt.optimize.choose_durations.choose_durations", None)
    write("", "~$plan.xlsx")
    outcome = cli("crash --deadline 95 -o plan.xlsx", HOUSE)
    assert (outcome.code, "open in a spreadsheet" in outcome.err) == (2, True)


def long_names():
    rows = "".join(f"{'W' * 30}{at},{'Ж' * 90},{at},\n" for at in range(5))
    return cpmopt.schedule(
        project("id,name,duration,predecessors\n" + rows, "N" * 200, start="2027-01-01")
    )


@pytest.mark.parametrize(
    ("make", "chart"),
    [
        (long_names, "gantt"),
        (long_names, "network"),
        (lambda: cpmopt.crash(cpmopt.read(HOUSE), deadline=90), "changes"),
        (lambda: cpmopt.schedule(cpmopt.read(HOUSE)), "network"),
        (lambda: cpmopt.curve(cpmopt.read(HOUSE), overhead=1e9), "curve"),
    ],
)
def test_labels_neither_overlap_nor_fall_off(make, chart):
    result = make()
    with matplotlib.rc_context(style()):
        figure = next(figures(result, describe(result, View()), chart, View(), paged=False))
        renderer, boxes = FigureCanvasAgg(figure).get_renderer(), []
        draw = renderer.draw_text

        def record(pen, x, y, text, font, *arguments, **options):
            width, height, descent = renderer.get_text_width_height_descent(text, font, False)
            box = Bbox.from_bounds(x, renderer.height - y - descent, width, height)
            boxes.append((text, box.padded(-1)))
            draw(pen, x, y, text, font, *arguments, **options)

        renderer.draw_text = record
        figure.draw(renderer)
    assert len(boxes) > 10
    assert [text for text, box in boxes if figure.bbox.count_contains(box.corners()) < 4] == []
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []
