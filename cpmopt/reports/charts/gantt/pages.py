"""Which rows of the bar chart stand on which sheet."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from cpmopt.reports.charts.canvas import MARGIN
from cpmopt.reports.charts.gantt.bars import span_beneath
from cpmopt.reports.charts.gantt.board import Board, Chart, head_height
from cpmopt.reports.charts.gantt.scale import Scale
from cpmopt.reports.charts.gantt.summary import Line, summary
from cpmopt.reports.charts.gantt.table import Table
from cpmopt.reports.charts.sheet import Frame, Printed, Sheet, page_label
from cpmopt.reports.document import Document, View
from cpmopt.reports.programme import ProgrammeRow, programme
from cpmopt.results.schedule import Schedule, Times

# In rows.
LARGE = 100  # a printed chart of more opens on a summary
MOST_IN_A_PICTURE = 400  # a single picture of more is the summary
BETWEEN_HEADS = 60  # of a tall picture
ALL_LINKS = 60  # with more, only the longest path's links are drawn

ROW, WIDE_ROW = 0.165, 0.25  # inches
HEAD_ROOM = 0.8  # inches, for the tallest head


class _Page(NamedTuple):
    tables: Sequence[Sequence[Line]]
    note: str = ""


def gantt(
    schedule: Schedule, document: Document, shown: Sequence[int], view: View, before: Times | None
) -> Iterator[Figure]:
    """The chart of the `shown` activities, above thin bars for their times `before`, if given."""
    depth = view.paperwork.depth
    rows = programme(schedule, shown, depth=depth, outlined=view.sort is None)
    is_printed = isinstance(document, Printed)

    pages = []
    if len(rows) > (LARGE if is_printed else MOST_IN_A_PICTURE):
        rest = "The pages that follow show" if is_printed else "A PDF shows"
        note = f"A summary of {len(shown):,} activities. {rest} the whole chart."
        room = int((Frame(document, note).room - HEAD_ROOM) / ROW)
        lines = summary(schedule, shown, room, depth=depth, of_changes=bool(before))
        pages.append(_Page([lines], note))
    summed = [line for page in pages for line in page.tables[0] if not isinstance(line, str)]
    drawn = summed if pages and not is_printed else [*rows, *summed]

    frame = Frame(document)
    chart = _chart(schedule, drawn, frame, before)
    if is_printed:
        size = int((frame.room - head_height(chart.scale)) / chart.pitch)
        pages += [_Page([lines]) for lines in _cut(rows, size)]
    elif not pages:
        pages = [_Page(list(_cut(rows, BETWEEN_HEADS)))]

    for count, page in enumerate(pages, 1):
        yield _draw(chart, document, page, page_label(document, count, len(pages)))


def _chart(
    schedule: Schedule, rows: Sequence[ProgrammeRow], frame: Frame, before: Times | None
) -> Chart:
    assert schedule.timing
    table = Table(schedule, rows, frame.across, of_changes=bool(before))
    instants = [end for row in rows for end in (row.start, row.finish)]
    instants += [end for row in rows for end in span_beneath(row, before) or ()]
    scale = Scale(schedule, instants, table.right, MARGIN + frame.across)

    is_short = WIDE_ROW * len(rows) <= frame.room - HEAD_ROOM
    pitch = WIDE_ROW if is_short else ROW
    shows_all_links = len(rows) <= ALL_LINKS
    shows_all_links &= not any(row.is_rolled_up for row in rows)
    return Chart(schedule.timing, table, scale, before, pitch, shows_all_links)


def _cut(rows: Sequence[ProgrammeRow], size: int) -> Iterator[list[Line]]:
    """Tables of at most `size` lines. One that begins within a summary says which."""
    first = 0
    above: list[ProgrammeRow] = []  # the summaries that are open
    while first < len(rows):
        names = [row.name or row.id for row in above[: rows[first].level]]
        caption = [f"{' / '.join(names[-3:])} (continued)"] if names else []

        last = min(len(rows), first + size - len(caption))
        # A summary stays with its first row.
        while first + size // 2 < last < len(rows) and rows[last].level > rows[last - 1].level:
            last -= 1
        yield [*caption, *rows[first:last]]

        for row in rows[first:last]:
            if row.is_summary:
                above[row.level :] = [row]
        first = last


def _draw(chart: Chart, document: Document, page: _Page, label: str) -> Figure:
    heights = (head_height(chart.scale) + chart.pitch * len(lines) for lines in page.tables)
    sheet = Sheet(document, sum(heights), page.note, label)
    board = Board(chart, sheet)
    for lines in page.tables:
        board.add_table(lines)
    board.finish()
    return sheet.figure
