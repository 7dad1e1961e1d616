"""The first outline that a table's rows show and its values bear out, as a `parent` column."""

from dataclasses import replace

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.activities.outline.facts import Facts, has_summaries, members_of
from cpmopt.readers.tables.activities.outline.rollup import is_borne_out, without_work
from cpmopt.readers.tables.activities.outline.signs import shown_outlines
from cpmopt.readers.tables.activities.rows import SHOWN_ROWS
from cpmopt.readers.tables.outlines import Parents, parents_by_code
from cpmopt.readers.tables.table import Table
from cpmopt.support.wording import listed

_OUTLINE_FIELDS = ("parent", "outline_level")


def with_implied_outline(table: Table, diagnostics: Diagnostics) -> Table:
    """The table with a `parent` column, if its rows show an outline that its values bear out."""
    if len(table) <= 1 or _states_outline(table, diagnostics):
        return table

    facts = Facts(table, diagnostics)
    doubts = []
    for sign, shown in shown_outlines(facts):
        parents = without_work(facts, shown)
        if not has_summaries(parents):
            continue
        if is_borne_out(facts, parents):
            diagnostics.notice(
                f"The outline was taken from {sign}. Otherwise give --column outline_level=."
            )
            return _with_parents(table, parents)
        doubts.append((sign, parents))

    if doubts:
        sign, parents = doubts[0]
        labels = listed([facts.rows.label(row) for row in members_of(parents)], SHOWN_ROWS)
        diagnostics.caveat(
            f"These rows were read as work, although by {sign} they may be summaries: {labels}. "
            "If they are, add a column outline_level."
        )
    return table


def _states_outline(table: Table, diagnostics: Diagnostics) -> bool:
    """Whether a column gives the outline, or --column says that there is none."""
    if any(name in table or name in diagnostics.hints.columns for name in _OUTLINE_FIELDS):
        return True
    return "wbs" in table and has_summaries(parents_by_code(table.cells("wbs")))


def _with_parents(table: Table, parents: Parents) -> Table:
    """The table with this outline. A heading that lacks an id, or shares one, gets its own."""
    ids = list(table.cells("id"))
    names = table.cells("name")
    headings = members_of(parents).keys()
    taken = {own for row, own in enumerate(ids) if row not in headings}
    for row in sorted(headings):
        ids[row] = ids[row] or names[row]
        if ids[row] in taken or not ids[row]:
            ids[row] = f"{ids[row]} (row {table.lines[row]})".strip()
        taken.add(ids[row])

    cells = ["" if parent is None else ids[parent] for parent in parents]
    return table.with_columns(
        {"id": replace(table.columns["id"], cells=ids), "parent": table.made_up("parent", cells)}
    )
