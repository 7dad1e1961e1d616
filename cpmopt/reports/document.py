"""A report's content, apart from the format in which it is shown."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any, Literal

from cpmopt.model.calendar import WEEKDAYS
from cpmopt.model.paperwork import PAPERS, Paperwork

Kind = Literal["id", "text", "number", "money", "percent", "start", "finish"]


@dataclass(frozen=True)
class Field:
    """A column. On a narrow screen, those with the highest `spare` go first, and 0 never."""

    title: str
    values: Sequence[Any]
    kind: Kind = "number"
    spare: int = 0
    signed: bool = False

    @property
    def filled(self) -> bool:
        return any(value is not None for value in self.values)

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "money", "percent")

    def texts(self) -> list[str]:
        """The values as they are shown. If one sum of money has cents, all show them."""
        show = _SHOW[self.kind]
        if self.kind == "money" and any(map(_has_cents, self.values)):
            show = "{:,.2f}".format
        if self.signed:
            show = partial(_with_sign, show)
        return ["" if value is None else show(value) for value in self.values]


def _has_cents(amount: float | None) -> bool:
    return amount is not None and round(amount, 2) != round(amount)


def _with_sign(show: Callable[[float], str], value: float) -> str:
    return f"+{show(value)}" if value > 0 else show(value)


@dataclass(frozen=True)
class Listing:
    """A table. `marks` picks out rows, and `legend` says what the mark means."""

    title: str
    fields: Sequence[Field]
    marks: Sequence[bool] = ()
    legend: str = ""
    keys: int = 0  # if set, a wide table goes on in parts, each with this many first columns

    def rows(self) -> Iterator[tuple[str, ...]]:
        """The texts of each row."""
        return zip(*(each.texts() for each in self.fields), strict=True)

    def is_marked(self, row: int) -> bool:
        return bool(self.marks) and self.marks[row]


@dataclass(frozen=True)
class Screen:
    """What a terminal can show."""

    width: int = 80
    unicode: bool = True
    colour: bool = False
    clip: bool = True  # a pipe gets whole names, so that it can be searched
    shortens: bool = False  # a terminal gets only the head of a long table
    shows_notes: bool = True  # the console has them on standard error


# Draws lines of characters for a screen.
Sketch = Callable[[Screen], list[str]]


@dataclass(frozen=True)
class TitleBlock:
    """Whose document it is, and of when. Whatever is not known is None."""

    project: str | None = None
    client: str | None = None
    revision: str | None = None
    data_date: str | None = None
    currency: str | None = None

    def entries(self) -> list[tuple[str, str]]:
        """The label and the text of each part that is known."""
        known = ((name, text) for name, text in vars(self).items() if text)
        return [(name.replace("_", " ").capitalize(), text) for name, text in known]


@dataclass(frozen=True)
class Document:
    title: str
    lead: str = ""  # the decision, in a sentence
    facts: Sequence[tuple[str, str]] = ()
    listings: Sequence[Listing] = ()
    sketches: Sequence[Sketch] = ()
    remarks: Sequence[tuple[str, str]] = ()  # like facts, but after the tables
    block: TitleBlock = field(default_factory=TitleBlock)
    notes: Sequence[str] = ()  # the notices that change what a figure means
    paper: str = PAPERS[0]
    overview: Sequence[Sketch] = ()  # like sketches, but before the tables

    def particulars(self) -> list[tuple[str, str]]:
        """The parts of the title block that neither the title nor a fact gives."""
        given = {"Project", *(label for label, _ in self.facts)}
        return [(label, text) for label, text in self.block.entries() if label not in given]


@dataclass(frozen=True)
class View:
    """How the user asked to see a result."""

    sort: str | None = None
    critical: bool = False
    gantt: bool = False
    chart: str | None = None
    paperwork: Paperwork = field(default_factory=Paperwork)
    brief: bool = False  # without the tables by period, which nobody asked for


def number(value: float) -> str:
    """A number with at most two decimals, or with two digits if those would show it as 0."""
    text = f"{value:,.2f}".rstrip("0").rstrip(".")
    return f"{value:.2g}" if value and text in ("0", "-0") else text


def money(value: float) -> str:
    """A sum with its cents, if it has any."""
    if round(value, 2) == 0:
        return "0"  # and never -0
    return f"{value:,.2f}".removesuffix(".00")


def percent(value: float) -> str:
    """A share with one decimal, or with one digit if it is under a tenth of a percent."""
    if 0 < value < 0.001:
        return f"{100 * value:.1g}%"
    return f"{value:.1%}"


def chance(share: float) -> str:
    """A share of the draws, which is 0% or 100% only if it is none or all of them."""
    if share in (0, 1):
        return f"{share:.0%}"
    return percent(share) if share < 0.999 else "over 99.9%"


def points(share: float) -> str:
    """A difference between two chances."""
    return f"{max(0.1, 100 * share):.1f} points"


def days(value: float) -> str:
    unit = "working day" if value == 1 else "working days"
    return f"{number(value)} {unit}"


def last_day(finish: datetime) -> datetime:
    """A moment on the last day of work. A finish at midnight belongs to the day that it ends."""
    return finish - timedelta(minutes=1)


def day_name(moment: date) -> str:
    """A date with its weekday, as in Mon 2027-03-01."""
    return f"{WEEKDAYS[moment.weekday()]} {moment:%Y-%m-%d}"


_CONTROL = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def visible(text: str) -> str:
    """Text with its control characters written out, so that nothing acts on them."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


_SHOW: dict[Kind, Callable[[Any], str]] = {
    "id": visible,
    "text": visible,
    "number": number,
    "money": money,
    "percent": percent,
    "start": lambda moment: f"{moment:%Y-%m-%d}",
    "finish": lambda moment: f"{last_day(moment):%Y-%m-%d}",
}
