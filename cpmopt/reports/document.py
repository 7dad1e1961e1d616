"""A report's content, apart from the format in which it is shown."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Literal

from cpmopt.model.calendar import WEEKDAYS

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
        show = _SHOW[self.kind]
        if self.kind == "money" and any(v and round(v, 2) != round(v) for v in self.values):
            show = "{:,.2f}".format
        return [
            "" if value is None else "+" * (self.signed and value > 0) + show(value)
            for value in self.values
        ]


@dataclass(frozen=True)
class Listing:
    """A table. `marks` picks out rows, and `legend` says what the mark means."""

    title: str
    fields: Sequence[Field]
    marks: Sequence[bool] = ()
    legend: str = ""
    keys: int = 0  # if set, a wide table goes on in parts, each with this many first columns


@dataclass(frozen=True)
class Screen:
    """What a terminal can show."""

    width: int = 80
    unicode: bool = True
    colour: bool = False
    clip: bool = True  # a pipe gets whole names, so that it can be searched


# Draws lines of characters for a screen.
Sketch = Callable[[Screen], list[str]]


@dataclass(frozen=True)
class Document:
    title: str
    lead: str = ""  # the decision, in a sentence
    facts: Sequence[tuple[str, str]] = ()
    listings: Sequence[Listing] = ()
    sketches: Sequence[Sketch] = ()
    remarks: Sequence[tuple[str, str]] = ()  # like facts, but after the tables


@dataclass(frozen=True)
class View:
    """How the user asked to see a result."""

    sort: str | None = None
    critical: bool = False
    gantt: bool = False
    chart: str | None = None


def number(value: float) -> str:
    text = f"{value:,.2f}".rstrip("0").rstrip(".")
    return f"{value:.2g}" if value and text in ("0", "-0") else text


def money(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00").replace("-0", "0", round(value, 2) == 0)


def percent(value: float) -> str:
    return f"{value:.1%}" if value >= 0.001 or value <= 0 else f"{100 * value:.1g}%"


def days(value: float) -> str:
    return f"{number(value)} working day{'' if value == 1 else 's'}"


def last_day(finish: datetime) -> datetime:
    """A finish at midnight belongs to the day that it ends."""
    return finish - timedelta(minutes=1)


def day_name(moment: datetime) -> str:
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
