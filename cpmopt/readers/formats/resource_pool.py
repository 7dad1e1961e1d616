"""The resources of a P6 or MS Project file: their names, prices and maximum units."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from math import inf, isclose
from typing import NamedTuple

from cpmopt.model.calendar import to_instant
from cpmopt.model.project import Limit
from cpmopt.model.time import Instant
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.exchange import Assignment, resource_name
from cpmopt.support.wording import counted, listed, quoted

LARGE_CREW = 20  # on one activity
IMPLAUSIBLE_CREW = 500
MANY_ACCOUNTS = 5  # so many resources that are money show how the whole file is loaded
PRICE_ROUNDING = 0.01
_MONEY = (
    r"(costs?|budget|money|cash|cash ?flow|price|amount|value|dollars?|euros?|usd|eur|gbp|[$£€])"
)
_MENTIONS_MONEY = re.compile(rf"(?i)(?<![a-z]){_MONEY}(?![a-z])")
_IS_MONEY = re.compile(rf"(?i)((total|project|direct) )?{_MONEY}")


class Resource(NamedTuple):
    """A resource or a role as its file has it."""

    name: str
    code: str  # tells it from another of the same name
    periods: Sequence[Limit] = ()  # its maximum units. A later one overrides


class Use(NamedTuple):
    """An assignment whose `resource` is still a key, on a task of so many minutes."""

    task: str
    duration: float
    assignment: Assignment


class Pool:
    """A project's assignments by the key of their task, under the names that reports give."""

    def __init__(
        self, resources: Mapping[str, Resource], uses: Sequence[Use], diagnostics: Diagnostics
    ) -> None:
        self._diagnostics = diagnostics
        loads = _loads(uses)
        self._resources = {key: each for key, each in resources.items() if key in loads}

        money = _money(self._resources, loads)
        self._note_money(money, loads)
        self._names = self._distinct_names(key for key in self._resources if key not in money)
        self._note_implausible_crews(loads)

        self.assignments: dict[str, list[Assignment]] = defaultdict(list)
        for task, _, each in uses:
            name = self._names.get(each.resource, "")
            minutes = each.minutes if name else 0
            self.assignments[task].append(Assignment(name, each.labour, minutes, each.cost))

    def limits(self) -> tuple[Limit, ...]:
        """The maximum units of the resources that work. One that is always 0 was never set."""
        limits: list[Limit] = []
        for key, name in self._names.items():
            periods = self._resources[key].periods
            if any(each.units > 0 for each in periods):
                limits += (each._replace(resource=name) for each in periods)
        return tuple(limits)

    def _distinct_names(self, keys: Iterable[str]) -> dict[str, str]:
        """The first resource of a name keeps it, and each other adds its code."""
        plain = {key: resource_name(self._resources[key].name) for key in keys}
        taken = {name.casefold() for name in plain.values()}
        seen = set()
        names = {}
        for key, name in plain.items():
            names[key] = name
            if name.casefold() in seen:
                names[key] = resource_name(f"{name} ({self._resources[key].code})")
                while names[key].casefold() in taken:
                    names[key] += "'"
                taken.add(names[key].casefold())
            seen.add(name.casefold())

        if renamed := [name for key, name in names.items() if name != plain[key]]:
            self._diagnostics.notice(
                f"Resources that share a name are counted apart, as {listed(renamed, 4)}."
            )
        return names

    def _note_money(self, money: set[str], loads: Mapping[str, "_Load"]) -> None:
        for is_labour, kind in ((True, "labour"), (False, "equipment")):
            keys = [key for key in loads if key in money and loads[key].is_labour == is_labour]
            if not keys:
                continue
            keys.sort(key=lambda key: -loads[key].crew)
            names = [quoted(self._resources[key].name) for key in keys]
            self._diagnostics.caveat(
                f"Money is loaded as {kind}: {listed(names, 3)} would put up to "
                f"{loads[keys[0]].crew:,.0f} on one activity. Those hours are left out of "
                "man-days, crews and peaks, and the costs stay."
            )

    def _note_implausible_crews(self, loads: Mapping[str, "_Load"]) -> None:
        crowds = [
            quoted(name)
            for key, name in self._names.items()
            if loads[key].is_labour and loads[key].crew > IMPLAUSIBLE_CREW
        ]
        if crowds:
            self._diagnostics.caveat(
                f"One activity has more than {IMPLAUSIBLE_CREW} people of {listed(crowds, 4)}. "
                "They count as labour. If they are money or a quantity, make them a material."
            )


class _Load(NamedTuple):
    """What all of one resource's assignments come to."""

    is_labour: bool
    price: float  # of an hour
    crew: float  # the largest on one activity


def _loads(uses: Iterable[Use]) -> dict[str, _Load]:
    """The load of each resource that works."""
    by_resource = defaultdict(list)
    for use in uses:
        if use.assignment.minutes > 0:
            by_resource[use.assignment.resource].append(use)

    loads = {}
    for key, own in by_resource.items():
        hours = sum(use.assignment.priced_minutes or use.assignment.minutes for use in own) / 60
        cost = sum(use.assignment.cost for use in own)
        crews = (use.assignment.minutes / use.duration for use in own if use.duration > 0)
        loads[key] = _Load(own[0].assignment.labour, cost / hours, max(crews, default=0))
    return loads


def _money(resources: Mapping[str, Resource], loads: Mapping[str, _Load]) -> set[str]:
    """The resources whose hours are amounts of money. No single sign is enough.

    A price of 1 may be a placeholder, and a cost engineer is a person.
    """
    at_par = {key for key in resources if isclose(loads[key].price, 1, rel_tol=PRICE_ROUNDING)}
    money = set()
    for key, resource in resources.items():
        crew = loads[key].crew
        is_named = bool(_MENTIONS_MONEY.search(resource.name))
        if key not in at_par:
            is_money = is_named and crew > IMPLAUSIBLE_CREW
        elif _IS_MONEY.fullmatch(resource.name.strip()):
            is_money = True
        else:
            is_money = crew > (LARGE_CREW if is_named else IMPLAUSIBLE_CREW)
        if is_money:
            money.add(key)

    # Where each cost account is a resource, the small ones are money like the large.
    for is_labour in (True, False):
        alike = {key for key in at_par if loads[key].is_labour == is_labour}
        if len(alike & money) >= MANY_ACCOUNTS:
            money |= alike
    return money


def instant(text: str) -> Instant | None:
    """A program's moment, or None for one that is blank or cannot be read."""
    try:
        return to_instant(datetime.fromisoformat(text[:16]))
    except ValueError:
        return None


def mean_price(prices: Mapping[Instant, float], start: str, finish: str) -> float:
    """The mean between two moments of prices that each hold from an instant to the next.

    The first holds before its instant too, and for work without dates.
    """
    changes = sorted(prices)
    first, last = instant(start), instant(finish)
    if first is None or not changes:
        return prices[changes[0]] if changes else 0

    last = max(first + 1, last or first)
    spans = zip([-inf, *changes[1:]], [*changes[1:], inf], strict=True)
    overlaps = (max(0, min(last, until) - max(first, since)) for since, until in spans)
    total = sum(prices[at] * overlap for at, overlap in zip(changes, overlaps, strict=True))
    return total / (last - first)


def note_priced(count: int, diagnostics: Diagnostics) -> None:
    if count:
        assignments = counted(count, "assignment has", "assignments have")
        diagnostics.caveat(f"{assignments} no cost in the file, so the file's rates were used.")


def note_unknown(codes: Mapping[str, set[str]], diagnostics: Diagnostics) -> None:
    """Name the codes that are not known. Each key says what they are, and how they were read."""
    for what, found in codes.items():
        diagnostics.caveat(f"Not known: {what.format(listed([*map(quoted, sorted(found))]))}.")
