"""What an allocation, a flow or a linear program says."""

from collections.abc import Iterator
from typing import Any

from cpmopt.reports.describe.plans import status_text
from cpmopt.reports.document import Document, Field, Listing, View, money, number
from cpmopt.results.base import records
from cpmopt.results.supply import Supply

TITLES = {"allocate": "Allocation", "flow": "Flow", "lp": "Linear program"}
MOST_SENTENCES = 12


def describe_supply(supply: Supply, view: View) -> Document:
    title = f"{TITLES[supply.command]} of {supply.title}"
    facts = [("Status", status_text(supply.status, supply.bound, supply.gap))]
    if supply.objective is None:
        return Document(title, supply.reason or "", facts)
    quantities, limits = supply.quantity_columns, dict(supply.limits)
    for name in ("limit", "slack", "valid_from", "valid_to"):  # a place has only a price
        limits[name] = [
            None if k == "balance" else v for k, v in zip(limits["kind"], limits[name], strict=True)
        ]
    fields = [Field("ID", quantities["id"], "id"), Field("Quantity", quantities["quantity"]),
              Field("Reduced cost", quantities["reduced_cost"])]  # fmt: skip
    names = "Used", "Limit", "Slack", "Shadow price", "Valid from", "Valid to"
    bounds = [
        Field(name, limits[name.lower().replace(" ", "_")], spare=name.startswith("Valid"))
        for name in names
    ]
    listings = [
        Listing(heading, [each for each in columns if each.filled])
        for heading, columns in (
            ("Quantities", fields),
            ("Limits", [Field("ID", limits["id"], "id"), *bounds]),
        )
        if columns[0].values
    ]
    best = "greatest value" if supply.sense == "maximise" else "least cost"
    lead = f"The {best}{' found' * (supply.status != 'optimal')} is {money(supply.objective)}."
    return Document(title, lead, facts, listings, remarks=list(_sentences(supply)))


def _sentences(supply: Supply) -> Iterator[tuple[str, str]]:
    """The dearest limits, in words."""
    prices = supply.limits["shadow_price"]
    dearest = sorted(
        (at for at, price in enumerate(prices) if price), key=lambda at: -abs(prices[at])
    )
    rows = {
        name: [values[at] for at in sorted(dearest[:MOST_SENTENCES])]
        for name, values in supply.limits.items()
    }
    for limit in records(rows):
        yield limit["id"], _sentence(limit, supply.sense == "maximise")


def _sentence(limit: dict[str, Any], maximise: bool) -> str:
    price, first, last = limit["shadow_price"], limit["valid_from"], limit["valid_to"]
    effect = ("adds", "loses")[price < 0] if maximise else ("costs", "saves")[price < 0]
    subject = "one more unit needed here" if limit["kind"] == "balance" else "one more"
    if last is not None and last < limit["limit"] + 1:
        return f"more {effect} {number(abs(price))} a unit, but only as far as {number(last)}."
    span = [
        f"{word} {number(end)}"
        for word, end in (("from", first), ("up to", last))
        if end is not None
    ]
    holds = f" That holds {' '.join(span)}." * (bool(span) and limit["kind"] != "balance")
    return f"{subject} {effect} {number(abs(price))}.{holds}"
