"""What a workbook says and calamine does not, in each kind of file."""

import io
import struct
import zipfile

import openpyxl
import pytest
from helpers import problems, scheduled
from openpyxl.utils.datetime import MAC_EPOCH

import cpmopt
from cpmopt.readers.files.corrections import Extent, by_format
from cpmopt.readers.files.workbook import read_workbook
from cpmopt.readers.values.cells import Number

HEADER = ["id", "duration", "predecessors"]
MARCH_15 = 44999  # 2027-03-15 is day 46,461 from 1899-12-30, and 1904 begins 1,462 days later


def xlsx(rows, cells=None, epoch=None, merged=(), **sheets):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    for place, value in (cells or {}).items():
        book.active[place] = value
    for cell_range in merged:
        book.active.merge_cells(cell_range)
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(line)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def ods_cell(value):
    if isinstance(value, int):
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
    if value.startswith("<"):
        return value
    return marked('office:value-type="string"', value)


def marked(attributes, text=""):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def ods(rows, settings="", styles="", columns=""):
    """A number in place of a row stands for so many blank rows."""
    blank = '<table:table-row table:number-rows-repeated="{}"><table:table-cell/></table:table-row>'
    body = columns + "".join(
        blank.format(row)
        if isinstance(row, int)
        else f"<table:table-row>{''.join(map(ods_cell, row))}</table:table-row>"
        for row in rows
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    spaces += ' xmlns:number="urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0"'
    calc = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("styles.xml", f"<office:styles {spaces}>{styles}</office:styles>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces} xmlns:calcext="{calc}"><office:body>'
            f'<office:spreadsheet>{settings}<table:table table:name="S">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return data.getvalue()


def record(kind, body=b""):
    return struct.pack("<HH", kind, len(body)) + body


def xls_cell(row, column, value):
    place = struct.pack("<HHH", row, column, 0)
    if isinstance(value, str):
        return record(0x204, place + struct.pack("<HB", len(value), 0) + value.encode())
    return record(0x203, place + struct.pack("<d", value))


def xls(rows, further=b"", from_1904=False):
    """Style 0 is the general one, and style 1 is 0%."""
    head = record(0x809, struct.pack("<HH12x", 0x600, 5))
    head += record(0x22, struct.pack("<H", from_1904))
    head += record(0xE0, bytes(20)) + record(0xE0, struct.pack("<HH16x", 0, 9))
    head += record(0x85, struct.pack("<IHBB", len(head) + 17, 0, 1, 0) + b"S") + record(0x0A)
    cells = (xls_cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row))
    sheet = record(0x809, struct.pack("<HH12x", 0x600, 16)) + b"".join(cells) + further
    return compound_file((head + sheet + record(0x0A)).ljust(4096, b"\0"))


def compound_file(stream):
    """Sector 0 is the allocation table, 1 the directory, and 2 to 9 the stream."""
    end, free = 0xFFFFFFFE, 0xFFFFFFFF
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H6x", 62, 3, 0xFFFE, 9, 6)
    header += struct.pack("<10I", 0, 1, 1, 0, 4096, end, 0, end, 0, 0)
    table = struct.pack("<10I", 0xFFFFFFFD, end, *range(3, 10), end)

    def entry(name, kind, child, start, size):
        fields = name.encode("utf-16-le"), 2 * len(name) + 2, kind, free, free, child, start, size
        return struct.pack("<64sHBx3I36xIQ", *fields)

    directory = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 2, len(stream))
    parts = header.ljust(512, b"\xff"), table.ljust(512, b"\xff"), directory.ljust(512, b"\0")
    return b"".join(parts) + stream


@pytest.mark.parametrize(
    "cell",
    [
        record(0x205, struct.pack("<HHHBB", 2, 2, 0, 0x2A, 1)),
        record(0x06, struct.pack("<HHHBxB3xH6xHBB", 2, 2, 0, 2, 0x2A, 0xFFFF, 2, 0x1C, 0x2A)),
    ],
    ids=["typed", "from a formula"],
)
def test_an_error_in_an_xls_is_refused(cell):
    message = problems(xls([HEADER, ["A", 5], ["B", 3]], cell))
    assert "cell C3" in message
    assert "#N/A" in message


@pytest.mark.parametrize(
    "attributes",
    [
        'calcext:value-type="error" office:value-type="string" office:string-value=""',
        'office:value-type="error"',
        'table:formula="of:=NA()" office:value-type="float" office:value="0"',
    ],
)
def test_an_error_in_an_ods_is_refused(attributes):
    message = problems(ods([HEADER, ["A", 5], ["B", 3, marked(attributes, "#N/A")]]))
    assert "cell C3" in message
    assert "#N/A" in message


def test_a_damaged_xls_is_refused():
    whole = xls([HEADER, ["A", 5]])
    for size in (10, 100, 600, 1100, 1600):
        assert "cannot be opened" in problems(whole[:size])


def test_a_merged_cell_of_an_ods_speaks_for_its_rows():
    merged = marked('office:value-type="string" table:number-rows-spanned="2"', "A")
    rows = [HEADER, ["A", 5], ["B", 2, merged], ["C", 9, "<table:covered-table-cell/>"]]
    assert scheduled(ods(rows)).duration == 5 + 9


def test_percentages_are_kept_in_an_xls_and_in_repeated_cells_of_an_ods():
    half = record(0x203, struct.pack("<HHHd", 0, 0, 1, 0.5))
    quarters = record(0xBD, struct.pack("<HHHIHIH", 0, 1, 1, 25 << 2 | 3, 0, 25 << 2 | 3, 2))
    assert read_workbook(xls([], half + quarters), "f")[0].rows == [["50%", "25%", "0.25"]]

    twice = 'office:value-type="percentage" office:value="0.5" table:number-columns-repeated="2"'
    assert read_workbook(ods([[marked(twice)]]), "f")[0].rows == [["50%", "50%"]]


@pytest.mark.parametrize(
    ("number_format", "shown"),
    [
        *[(each, "5") for each in ("0_%", '0"%"', r"0\%", "0*%", "0_%;(0%)", '0";%"')],
        *[(each, "500%") for each in ("0%", "0.0%_)", "[Red]0%;0", '";"0%', '0_"%')],
        ("000_)", "005"),
    ],
)
def test_only_a_bare_percent_sign_makes_a_percentage(number_format, shown):
    correction = by_format(number_format) or str
    assert correction(Number(5)) == shown


@pytest.mark.parametrize("field", ["start_after", "start"])
def test_a_bare_serial_counts_from_its_workbooks_epoch(field):
    rows = [["id", "duration", field], ["A", 5, MARCH_15]]
    null_date = '<table:null-date table:date-value="1904-01-01"/>'
    settings = f"<table:calculation-settings>{null_date}</table:calculation-settings>"
    for data in (xlsx(rows, epoch=MAC_EPOCH), xls(rows, from_1904=True), ods(rows, settings)):
        assert str(scheduled(data).activities["A"].start_date.date()) == "2027-03-15"


@pytest.mark.parametrize("sheet", ["Settings", "Calendars"])
def test_settings_and_calendars_count_from_the_epoch_too(sheet):
    sheets = {"Settings": [["start", MARCH_15], ["holidays", MARCH_15 + 1]]}
    if sheet == "Calendars":
        sheets["Settings"][1] = ["calendar", "Site"]
        sheets["Calendars"] = [["name", "holidays"], ["Site", MARCH_15 + 1]]
    data = xlsx([HEADER, ["A", 2]], epoch=MAC_EPOCH, **sheets)
    assert str(scheduled(data).finish_date.date()) == "2027-03-17"  # Monday and Wednesday


def test_a_table_keeps_its_place_away_from_the_corner():
    cells = {"C3": "id", "D3": "duration", "C4": "A", "D4": 1, "C1500": "B", "D1500": "#N/A"}
    grid = read_workbook(xlsx([], cells), "f")[0]
    assert (grid.lines[2], grid.rows[2]) == (3, ["", "", "id", "duration"])
    assert (grid.lines[-1], grid.rows[-1][2]) == (1500, "B")


@pytest.mark.parametrize("strays", [["AT1048576"], ["AT1", "E999999"], ["XFD300"], ["Z900000"]])
def test_an_xlsx_with_stray_cells_is_read_without_its_blank_rows(strays):
    rows = [HEADER, ["A", 5], ["B", 2, "A"], ["C", 9]]
    data = xlsx(rows, dict.fromkeys(strays, "x"), merged=["C3:C4"])
    assert len(read_workbook(data, "f")[0].rows) <= 1001
    assert scheduled(data, rows="2..4").duration == 5 + 9


def test_stray_cells_that_span_too_much_are_both_named():
    message = problems(xlsx([HEADER, ["A", 5]], {"ZZ1": "x", "A999999": "x"}))
    assert "cell A999999 and cell ZZ1" in message


def test_a_stray_cell_far_out_in_an_xls_or_an_ods_is_named():
    table = [HEADER, ["A", 5]]
    assert "cell IV65536" in problems(xls(table, xls_cell(65535, 255, "x")))
    gap = '<table:table-cell table:number-columns-repeated="45"/>'
    assert "cell AT1048576" in problems(ods([*table, 1048573, [gap, "x"]]))


@pytest.mark.parametrize(("rows", "values"), [(4_000_000, 1), (50_000_000, 500_000)])
def test_the_limits_on_cells_are_exact(rows, values):
    extent = Extent("sheet")
    extent.add(rows - 1, 0, values)
    extent.check()
    extent.add(rows, 0)
    with pytest.raises(cpmopt.InputError, match=f"{rows:,} cells"):
        extent.check()


def test_an_xls_whose_small_sectors_form_a_loop_is_refused():
    data = bytearray(xls([HEADER, ["A", 5]]))
    struct.pack_into("<II", data, 60, 10, 1)  # a table of small sectors, in sector 10
    struct.pack_into("<I", data, 512 + 4 * 10, 0xFFFFFFFE)
    struct.pack_into("<II", data, 1024 + 116, 2, 4096)  # they lie in the root's stream
    struct.pack_into("<II", data, 1024 + 128 + 116, 0, 1000)  # the workbook starts in the first
    assert "cannot be opened" in problems(bytes(data) + bytes(512))  # 0 is followed by 0


def test_an_xls_prints_no_warnings(capfd):
    assert scheduled(xls([HEADER, ["A", 5]]) + b"odd size").duration == 5
    assert capfd.readouterr() == ("", "")


ODS_STYLES = """
<number:number-style style:name="N1">
  <number:number number:min-integer-digits="1"/><number:text> wks</number:text>
</number:number-style>
<number:number-style style:name="N2">
  <number:text>-</number:text><number:number/>
  <style:map style:condition="value()&gt;=0" style:apply-style-name="N1"/>
</number:number-style>
<style:style style:name="weeks" style:family="table-cell" style:data-style-name="N1"/>
<style:style style:name="signed" style:family="table-cell" style:data-style-name="N2"/>
<style:style style:name="heir" style:family="table-cell" style:parent-style-name="weeks"/>
"""


@pytest.mark.parametrize(("style", "days"), [("weeks", 10), ("signed", 10), ("heir", 10), ("x", 2)])
def test_a_unit_in_the_format_of_an_ods_cell_counts(style, days):
    two = marked(f'office:value-type="float" office:value="2" table:style-name="{style}"')
    data = ods([HEADER, ["A", two], ["B", "3d", "A"]], styles=ODS_STYLES)
    assert scheduled(data).duration == days + 3  # a week has five working days


def test_an_ods_cell_without_a_style_has_that_of_its_column():
    columns = '<table:table-column/><table:table-column table:default-cell-style-name="weeks"/>'
    twos = marked('office:value-type="float" office:value="2" table:number-columns-repeated="2"')
    data = ods([HEADER, [twos], ["B", "3d", 2]], styles=ODS_STYLES, columns=columns)
    assert scheduled(data).duration == 2 * 5 + 3  # the id 2 lasts 2 weeks
