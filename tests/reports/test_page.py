"""The page in headless Chromium. One launch tries all the pages, and another prints one."""

import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import SAMPLES
from networks import write_network
from reporting import describe

import cpmopt
from cpmopt.cli.main import main
from cpmopt.reports.document import View
from cpmopt.reports.html.drivers import drivers
from cpmopt.reports.html.page import page as html_page
from cpmopt.support.wording import Aside

MARKUP = "</script><img src=x><b>bold</b>"
# From Monday 1 March: A 1-5, B 8-10 and C 8 March. D waits for its date, 15-16. E is 17-18 March.
JOB = f"""id,name,duration,predecessors,parent,start_after
G,Ground,,,,
A,Dig,5,,G,
B,Pour,3,A,G,
C,{MARKUP},1,A,G,
F,Frame,,,,
D,Deliver steel,2,B,F,2027-03-15
E,Erect steel,2,"D,C",F,
"""
UPDATE = """id,duration,predecessors,actual_start,actual_finish,remaining_duration,baseline_finish
A,2,,2027-03-01,2027-03-02,,2027-03-02
B,5,A,2027-03-03,,4,2027-03-09
C,2,B,,,,2027-03-11
"""
CRASH = """id,duration,crash_duration,cost_slope,predecessors
A,6,2,10,
B,4,,,
C,2,,,"A,B"
"""
CREWS = "id,work,duration,crew,max_crew\nA,20,10,2,9\n"
DATED = "--start 2027-03-01"

TOOLS = """
const $ = (s) => document.querySelector(s);
const all = (s) => [...document.querySelectorAll(s)];
const texts = (s) => all(s).map((each) => each.textContent);
const ids = () => texts("#sheet td.id").join(" ");
const line = (id) => all("#sheet td.id").find((each) => each.textContent === id).parentElement;
const cells = (row) => [...row.cells].map((each) => each.textContent);
const box = (id, kind) => line(id).querySelector(kind).getBoundingClientRect();
const type = (s, text) => {
  $(s).value = text;
  $(s).dispatchEvent(new Event("input", {bubbles: true}));
};
const lines = (node) => {
  const range = document.createRange();
  range.selectNodeContents(node);
  return new Set([...range.getClientRects()].map((each) => each.top)).size;
};
"""
SCRIPTS = {
    "job": """
        seen.opening = ids();
        seen.row = cells(line("B"));
        seen.name = line("C").cells[1].textContent;
        seen.elements = all("img, td b, dd b").length;
        seen.block = texts("#title-block dd");
        seen.day = box("A", ".work").width / (4 + 9 / 24);
        seen.late = box("E", ".work").right - $("th .deadline").getBoundingClientRect().left;
        line("G").querySelector(".fold").click();
        seen.folded = ids();
        type("#find", "POUR");
        seen.found = ids();
        type("#find", "");
        seen.cleared = ids();
        line("E").click();
        seen.drivers = [texts(".drivers li")];
        $(".drivers button").click();
        seen.drivers.push(texts(".drivers li"));
        line("E").click();
        $("#only-chain").click();
        seen.chain = ids();
        seen.widths = ["#zoom-fit", "#zoom-in", "#zoom-fit"].map((button) => {
          $(button).click();
          return box("E", ".work").width;
        });""",
    "rolled": """
        seen.opening = ids();
        line("F").click();
        seen.opened = ids();""",
    "phone": """
        $("#sheet tbody tr:last-of-type").click();
        const page = document.documentElement;
        seen.overflow = page.scrollWidth - page.clientWidth;
        seen.track = $("td.track").offsetWidth;
        const isDate = (each) => /^.{0,4}2027-/.test(each.innerText);
        seen.lines = all(".date, .listing td").filter(isDate).map(lines);""",
    "update": """
        seen.done = ["A", "B", "C"].map((id) => line(id).querySelectorAll(".done").length);
        seen.gap = box("B", ".done").right - $("th .data-date").getBoundingClientRect().left;
        seen.baselines = all("#sheet .baseline").length;""",
    "crash": """
        seen.days = texts("td.days");
        seen.ratio = box("A", ".work").width / box("A", ".before").width;
        line("C").click();
        seen.drivers = texts(".drivers li");""",
    "far": 'seen.key = $("#key").innerText; seen.lines = all("th .deadline").length;',
    "crews": 'seen.crews = texts("td.crew");',
    "curve": """
        $("#point-1").dispatchEvent(new Event("click"));
        seen.rows = all("#choice tbody tr").map(cells);""",
    "large": """
        const visible = () => all(".listing tbody tr").filter((row) => row.offsetHeight);
        seen.drawn = all("#sheet tr").length + visible().length;
        $("#window").scrollTop = 1e9;
        $("#window").dispatchEvent(new Event("scroll"));
        seen.last = $("#sheet tbody tr:last-child").dataset.at;
        type("#find", "a499");
        seen.found = all("#sheet td.id").length;
        const head = all(".listing th").find((each) => each.textContent === "Total float");
        head.click();
        head.click();
        seen.most = visible()[0].cells[head.cellIndex].textContent;
        type(".listing [type=search]", "a499");
        seen.filtered = visible().length;""",
}


def chromium(folder, page, flag):
    names = ("chromium", "chromium-browser", "google-chrome")
    browser = next(filter(None, map(shutil.which, names)), None)
    if browser is None:
        pytest.skip("Chromium is not installed")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking "
    flags += "disable-component-update disable-sync user-data-dir=profile no-pdf-header-footer"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *(f"--{each}" for each in (*flags.split(), flag)), (folder / page).as_uri()]
    options = {"capture_output": True, "encoding": "utf-8", "timeout": 90, "cwd": folder}
    return subprocess.run(command, check=True, **options).stdout


def write_page(folder, name, command, source):
    if isinstance(source, str):
        (folder / f"{name}.csv").write_text(source, encoding="utf-8")
        source = folder / f"{name}.csv"
    with pytest.raises(SystemExit):
        main([*command.split(), str(source), "-o", str(folder / f"{name}.html")])
    return (folder / f"{name}.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("pages")


@pytest.fixture(scope="module")
def large(folder):
    return write_network(folder, "linear", 5000)


@pytest.fixture(scope="module")
def pages(folder, large):
    job = f"schedule {DATED} --deadline 12 --client <b>Acme</b> --revision C --currency EUR"
    commands = {
        "job": (job, JOB),
        "rolled": (f"schedule {DATED} --depth 1", JOB),
        "phone": (f"{job} --title {'W' * 60}", JOB),
        "update": (f"schedule {DATED} --data-date 2027-03-08", UPDATE),
        "crash": ("crash --deadline 6", CRASH),
        "far": ("schedule --deadline 900", CRASH),
        "crews": ("crew --deadline 5", CREWS),
        "curve": ("curve", SAMPLES / "mccann.csv"),
        "large": ("schedule", large),
    }
    return {name: write_page(folder, name, *each) for name, each in commands.items()}


@pytest.fixture(scope="module")
def seen(folder, pages):
    """What each page's script saw, in a frame of its own."""
    frames = ["<script>var results = {};</script>"]
    for name, page in pages.items():
        probe = f"""<script>{{ {TOOLS} const seen = parent.results.{name} = {{}};
            try {{ {SCRIPTS[name]} }} catch (error) {{ seen.error = error.stack; }} }}</script>"""
        width = 360 if name == "phone" else 1200
        frames.append(f'<iframe width={width} height=800 srcdoc="{html.escape(page + probe)}">')
        frames.append("</iframe>")
    frames.append("<script>onload = () => document.body.innerText = JSON.stringify(results)")
    frames.append("</script>")
    (folder / "all.html").write_text("<meta charset=utf-8>" + "".join(frames), encoding="utf-8")

    dom = chromium(folder, "all.html", "dump-dom")
    results = json.loads(html.unescape(re.search(r"<body>(.*)</body>", dom, re.S)[1]))
    assert [each["error"] for each in results.values() if "error" in each] == []
    return results


def test_a_page_needs_no_other_file(pages):
    for page in pages.values():
        assert not re.search(r'(src|href)="(?!#)|@import|url\((?!#)', page)


def test_a_row_has_its_dates_and_float(seen):
    # For day 12, 16 March, E must start on the 15th and D on the 11th, so B has no float.
    assert seen["job"]["row"] == ["B", "Pour", "3", "2027-03-08", "2027-03-10", "0", ""]


def test_a_late_job_passes_the_deadline_line(seen):
    # Day 12 is 16 March, and E ends on the 18th.
    assert seen["job"]["late"] / seen["job"]["day"] == pytest.approx(2, abs=0.05)


def test_a_far_deadline_is_named_and_leaves_the_bars_their_room(seen):
    assert seen["far"]["lines"] == 0
    assert "The deadline is far after the work." in seen["far"]["key"]


def test_the_outline_folds(seen):
    assert (seen["job"]["opening"], seen["job"]["folded"]) == ("G A C B F D E", "G F D E")
    assert seen["rolled"] == {"opening": "G F", "opened": "G F D E"}


def test_a_search_looks_under_folds_and_leaves_them(seen):
    assert (seen["job"]["found"], seen["job"]["cleared"]) == ("G B", "G F D E")


def test_zoom_doubles_the_bars(seen):
    fitted, zoomed, again = seen["job"]["widths"]
    assert (zoomed, again) == pytest.approx((2 * fitted, fitted), abs=1)


def test_choosing_an_activity_shows_what_drives_it(seen):
    of_e, of_d = seen["job"]["drivers"]
    assert of_e == ["FS from D Deliver steel"]
    assert [text[:32] for text in of_d] == ["Start no earlier than 2027-03-15"]
    assert seen["job"]["chain"] == "F D E"


def test_users_text_stays_text(seen):
    assert (seen["job"]["name"], seen["job"]["elements"]) == (MARKUP, 0)
    assert seen["job"]["block"] == ["job.csv", "<b>Acme</b>", "C", "EUR"]


def test_it_fits_a_phone_and_no_date_wraps(seen):
    phone = seen["phone"]
    assert (phone["overflow"], set(phone["lines"])) == (0, {1})
    assert phone["track"] > 150


def test_progress_reaches_the_data_date(seen):
    assert seen["update"] == {"done": [1, 1, 0], "gap": pytest.approx(0, abs=1.5), "baselines": 3}


def test_a_plan_shows_before_and_after(seen):
    # A loses two days, after which B holds C as well.
    assert seen["crash"]["days"] == ["6 → 4", "4", "2"]
    assert seen["crash"]["ratio"] == pytest.approx(4 / 6, abs=0.01)
    assert seen["crash"]["drivers"] == ["FS from A", "FS from B"]
    assert seen["crews"]["crews"] == ["2 → 4"]  # 20 man-days in 5 days


def test_choosing_a_point_shows_what_to_shorten(seen):
    # 30 days at 25 is the 750 of McCann's table 4.
    assert seen["curve"]["rows"] == [["5", "", "50", "20"]]


def test_a_page_of_5000_lays_out_few_rows_and_reaches_all(seen, large):
    page = seen["large"]
    assert page["drawn"] < 300
    assert page["last"] == "4999"
    assert page["found"] == page["filtered"] == 11  # A499, and A4990 to A4999
    floats = cpmopt.schedule(cpmopt.read(large)).columns["total_float"]
    assert int(page["most"].replace(",", "")) == max(floats)


def test_every_row_prints_and_no_page_is_blank(folder):
    if shutil.which("pdftotext") is None:
        pytest.skip("pdftotext is not installed")
    ids = [f"J{number}" for number in range(100, 320)]
    table = "id,duration\n" + "".join(f"{each},2\n" for each in ids)
    write_page(folder, "print", f"schedule {DATED} --paper Letter", table)
    chromium(folder, "print.html", "print-to-pdf=print.pdf")

    command = ["pdftotext", "-layout", str(folder / "print.pdf"), "-"]
    text = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    sheets = text.split("\f")[:-1]
    assert all(re.search(r"ID +Days", each) and re.search(r"J\d+", each) for each in sheets)
    assert re.findall(r"(J\d+)[ *]+2 +2027-03-01", text) == ids + ids  # the chart, then the table


def test_levelled_work_says_what_it_waits_for(cli, write):
    job = write("id,duration,resources\nA,2,Crane:1\nB,2,Crane:1\n")
    cli(f"level {job} --limit Crane=1 -o plan.html")
    page = Path("plan.html").read_text(encoding="utf-8")
    chart = json.loads(re.search(r'id="programme">(.*?)</script>', page)[1])
    assert sorted(chart["drivers"]) == [[["Project start"]], [["Waits for Crane"]]]


def test_a_document_has_the_notes_and_not_the_asides():
    result = cpmopt.schedule(cpmopt.read(SAMPLES / "house.csv"))
    result = replace(result, notices=("Lags are rounded.", Aside("Read as UTF-8.")))
    text = html_page(result, describe(result, View()), [], View()).decode()
    assert ("Lags are rounded." in text, "Read as UTF-8." in text) == (True, False)


def test_a_link_between_large_summaries_is_traced_through_its_junction(write):
    rows = ["id,duration,predecessors,parent", "P,,,", "Q,,P,"]
    rows += [f"P{days},{days},,P" for days in range(1, 31)]
    rows += [f"Q{number},1,,Q" for number in range(30)]
    found = drivers(cpmopt.schedule(cpmopt.read(write("\n".join(rows)))))
    [(_, junction, _)] = found[30]
    assert found[junction] == [("FS from P30", 29, "FS")]
