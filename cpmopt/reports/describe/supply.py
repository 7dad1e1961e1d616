"""What an allocation, a flow or a linear program says."""

from collections.abc import Mapping, Sequence
from typing import Any

from cpmopt.reports.describe.plans import status_text
from cpmopt.reports.describe.schedules import picked
from cpmopt.reports.document import Document, Field, Listing, View, money, number
from cpmopt.results.base import Columns, records
from cpmopt.results.supply import Supply

MOST_SENTENCES = 12
CENT = 0.01


def describe_supply(supply: Supply, view: View) -> Document:
    facts = [("Status", status_text(supply.status, supply.bound, supply.gap))]
    if supply.objective is None:
        return Document(supply.title, supply.reason or "", facts)

    maximise = supply.sense == "maximise"
    best = "greatest value" if maximise else "least cost"
    if supply.status != "optimal":
        best += " found"
    shown = number if 0 < abs(supply.objective) < CENT else money
    lead = f"The {best} is {shown(supply.objective)}."

    listings = []
    if supply.quantity_columns["id"]:
        listings.append(_quantity_table(supply.quantity_columns))
    if supply.limits["id"]:
        listings.append(_limit_table(supply.limits))
    remarks = [(limit["id"], _sentence(limit, maximise)) for limit in _dearest(supply.limits)]
    return Document(supply.title, lead, facts, listings, remarks=remarks)


def _quantity_table(quantities: Columns) -> Listing:
    fields = [
        Field("ID", quantities["id"], "id"),
        Field("Quantity", quantities["quantity"]),
        Field("Reduced cost", quantities["reduced_cost"]),
    ]
    return Listing("Quantities", [field for field in fields if field.filled])


def _limit_table(limits: Columns) -> Listing:
    def except_balances(name: str) -> Sequence[Any]:
        """The balance at a place has only a price."""
        pairs = zip(limits["kind"], limits[name], strict=True)
        return [None if kind == "balance" else value for kind, value in pairs]

    fields = [
        Field("ID", limits["id"], "id"),
        Field("Used", limits["used"]),
        Field("Limit", except_balances("limit")),
        Field("Slack", except_balances("slack")),
        Field("Shadow price", limits["shadow_price"]),
        Field("Valid from", except_balances("valid_from"), spare=1),
        Field("Valid to", except_balances("valid_to"), spare=1),
    ]
    return Listing("Limits", [field for field in fields if field.filled])


def _dearest(limits: Columns) -> list[dict[str, Any]]:
    """The limits with the largest shadow prices, in the table's order."""
    prices = limits["shadow_price"]
    priced = [row for row, price in enumerate(prices) if price]
    priced.sort(key=lambda row: -abs(prices[row]))
    return records(picked(limits, sorted(priced[:MOST_SENTENCES])))


def _sentence(limit: Mapping[str, Any], maximise: bool) -> str:
    """A limit's shadow price in words, and how far it holds."""
    effect = _effect(limit["shadow_price"], maximise)
    valid_from = limit["valid_from"]
    valid_to = limit["valid_to"]
    if valid_to is not None and valid_to < limit["limit"] + 1:
        return f"more {effect} a unit, but only as far as {number(valid_to)}."
    if limit["kind"] == "balance":
        return f"one more unit needed here {effect}."

    ends = []
    if valid_from is not None:
        ends.append(f"from {number(valid_from)}")
    if valid_to is not None:
        ends.append(f"up to {number(valid_to)}")
    if not ends:
        return f"one more {effect}."
    return f"one more {effect}. That holds {' '.join(ends)}."


def _effect(price: float, maximise: bool) -> str:
    rises, falls = ("adds", "loses") if maximise else ("costs", "saves")
    verb = falls if price < 0 else rises
    return f"{verb} {number(abs(price))}"
