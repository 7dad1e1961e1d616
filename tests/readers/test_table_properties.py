"""Without its headers, a table gives the same schedule or a question, and never another one."""

import csv
import io

from helpers import scheduled
from hypothesis import event, given, settings
from hypothesis import strategies as st

import cpmopt

WORDS = "Dig Pour Frame Roof Wire Plumb Plaster Paint Tile Glaze Pave Clean".split()
IDS = (
    lambda row: "ABCDEFGHIJKL"[row],
    lambda row: str(row + 1),
    lambda row: str(row),
    lambda row: str(10 * row + 10),
    lambda row: f"A{1000 + 10 * row}",
    lambda row: WORDS[row],
)
NONSENSE = "Zorp Quix Blem Vrax Snib Klug Wump".split()


@st.composite
def tables(draw):
    """Columns by header. Each row comes after its predecessors."""
    count = draw(st.integers(2, len(WORDS)))
    ids = list(map(draw(st.sampled_from(IDS)), range(count)))
    separator, nothing = draw(st.sampled_from([";", ",", ", "])), draw(st.sampled_from(["", "-"]))
    suffixes = st.sampled_from(draw(st.sampled_from([[""], ["", "", " SS+2", " FF", " FS+1"]])))
    links = [nothing]
    for row in range(1, count):
        earlier = draw(st.lists(st.sampled_from(ids[:row]), max_size=3, unique=True))
        links.append(separator.join(each + draw(suffixes) for each in earlier) or nothing)

    def numbers(least, most):
        return draw(st.lists(st.integers(least, most), min_size=count, max_size=count))

    columns = {"id": ids, "duration": numbers(0, 15), "predecessors": links}
    if draw(st.booleans()):
        columns["name"] = [f"{word} the works" for word in WORDS[:count]]
    if draw(st.booleans()):
        columns["normal_cost"] = [100 * each for each in numbers(1, 90)]
    if draw(st.booleans()):
        columns["crew"] = numbers(1, 6)
    return columns


def text(headers, columns):
    file = io.StringIO()
    csv.writer(file).writerows([headers, *zip(*columns, strict=True)])
    return file.getvalue()


def times(result):
    return [(each.early_start, each.early_finish) for each in result.activities.values()]


@settings(max_examples=500)
@given(tables(), st.randoms(use_true_random=False))
def test_nonsense_headers_and_shuffled_columns(table, random):
    expected = times(scheduled(text(table, table.values())))
    shuffled = random.sample(list(table.values()), len(table))
    try:
        result = scheduled(text(NONSENSE[: len(table)], shuffled))
    except cpmopt.InputError as error:
        event("asked")
        assert "--column" in str(error)
    else:
        assert times(result) == expected
