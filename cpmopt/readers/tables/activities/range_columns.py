"""The columns of a duration's range, where the durations themselves do not rest on them."""

from collections.abc import Container

from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.tables.vocabulary import ACTIVITIES, RANGE_FIELDS


def with_range_columns(table: Table, chosen: Container[str] = ()) -> Table:
    """Name the spare columns whose headers give estimates, unless --column has `chosen` others."""
    found: dict[str, Column] = {}
    for column in table.extras:
        for claim in ACTIVITIES.claims(column.header):
            is_open = claim.field not in table and claim.field not in chosen
            if is_open and claim.field in RANGE_FIELDS:
                found.setdefault(claim.field, column)

    # "Likely" alone heads too much else.
    is_alone = {"optimistic", "pessimistic"}.isdisjoint((*found, *table.columns))
    if is_alone and "most_likely" in found and found["most_likely"].header != "most_likely":
        del found["most_likely"]
    return table.with_columns(found, *found.values())
