"""No bytes give a traceback, and nothing huge is loaded."""

import io
import tracemalloc
import zipfile
from contextlib import suppress

import pytest
from helpers import CASES, SAMPLES, problems, project, scheduled, workbook
from hypothesis import example, given, settings
from hypothesis import strategies as st
from reporting import render

import cpmopt
from cpmopt.readers.tables.vocabulary import ACTIVITIES
from cpmopt.reports.document import View
from cpmopt.reports.render import FORMATS

FILES = {
    path.name: path.read_bytes()
    for path in (SAMPLES / "house.csv", *CASES.glob("files/*"), *CASES.glob("saved_as/*"))
}
PIECES = "A B 0 1 2 5 31 . , ; - + / : % e d h wk ed FS SS FF SF 2026 Mar Mon Fri".split()
PIECES += "$ ( ) \" ' ² ½ ٣ inf".split()
CELLS = st.lists(st.sampled_from([*PIECES, " "]), max_size=5).map("".join)


def answers_or_refuses(content, name="project.csv"):
    with suppress(cpmopt.InputError):
        result = cpmopt.schedule(project(content, name))
        assert all(render(result, form, View(gantt=True)) for form in FORMATS)


@given(
    st.binary(max_size=200), st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xff\xfe"])
)
def test_any_bytes(data, start):
    answers_or_refuses(start + data)


@settings(max_examples=300)
@given(
    st.sampled_from(sorted(FILES)),
    st.lists(st.tuples(st.floats(0, 1), st.binary(max_size=3)), max_size=3),
)
def test_damaged_files(name, wounds):
    data = FILES[name]
    for place, patch in wounds:
        at = int(place * len(data))
        data = data[:at] + patch + data[at + len(patch) :]
    answers_or_refuses(data, name)


@settings(max_examples=600)
@given(
    st.sampled_from([f for f in ACTIVITIES.sure if not f[-1].isdigit() or f[-2:] == "_1"]),
    CELLS,
    CELLS,
)
@example("start", "٣", "²")
def test_any_text_in_any_column(field, first, second):
    rows = [{"id": "A", "duration": "1", field: first}, {"id": "B", "duration": "2", field: second}]
    lines = [rows[0], *(row.values() for row in rows)]
    answers_or_refuses(
        "\n".join(",".join('"' + c.replace('"', '""') + '"' for c in line) for line in lines)
    )


def with_sheet(tmp_path, rows, repeat=1):
    """A workbook with more XML before the end of its sheet's data."""
    small, file = workbook(tmp_path / "a.xlsx", Sheet=[["id", "duration"], ["A", 3]]), io.BytesIO()
    with (
        zipfile.ZipFile(small) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out,
    ):
        for name in source.namelist():
            head, end, tail = source.read(name).partition(b"</sheetData>")
            with out.open(name, "w") as part:
                for chunk in (head, *[rows] * (repeat if end else 0), end + tail):
                    part.write(chunk)
    return file.getvalue()


@pytest.mark.parametrize(
    ("rows", "repeat", "says"),
    [
        (b" " * 2**20, 1100, "unpacks to 1.1 GB"),
        (b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>', 1, "XFD1048576"),
    ],
    ids=["unpacks enormously", "value in the last cell"],
)
def test_a_huge_workbook_is_refused_in_little_memory(tmp_path, rows, repeat, says):
    data = with_sheet(tmp_path, rows, repeat)
    tracemalloc.start()
    message, peak = problems(data, name="a.xlsx"), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert says in message
    assert peak < 50e6


def test_a_sheet_formatted_to_its_last_row_is_read(tmp_path):
    rows = b"".join(b'<row r="%d"><c r="A%d" s="0"/></row>' % (n, n) for n in range(3, 2**20 + 1))
    assert scheduled(with_sheet(tmp_path, rows), name="a.xlsx").duration == 3


def test_too_many_activities_are_refused():
    assert "limit of 1,000,000" in problems("id,duration\n" + "A,1\n" * 1_100_000)
