"""The elements of an MS Project XML file, and the numbers in them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from xml.etree.ElementTree import Element

from cpmopt.model.calendar import DAY, LAST_YEAR, to_datetime, to_instant
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.exchange import exact
from cpmopt.readers.limits import MOST_NUMBER
from cpmopt.support.wording import quoted

TENTHS = 10  # Project counts lags, delays and floats in tenths of a minute
# The formats of elapsed durations and lags. Each has a twin, 32 higher, for an estimated one.
_ELAPSED = {str(code + estimated) for code in (4, 6, 8, 10, 12, 20) for estimated in (0, 32)}
_HALF_MINUTE = 30  # seconds


class Node(dict[str, str]):
    """An element's simple children by name. A missing one is blank."""

    def __init__(self, element: Element) -> None:
        super().__init__(
            (child.tag.rpartition("}")[2], (child.text or "").strip()) for child in element
        )
        self.element = element

    def __missing__(self, _: str) -> str:
        return ""

    def all(self, *path: str) -> Iterator["Node"]:
        """The elements at this path beneath it."""
        return map(Node, self.element.iterfind("/".join("{*}" + name for name in path)))

    def is_set(self, flag: str) -> bool:
        return self[flag] in ("1", "true")

    def is_off(self, flag: str) -> bool:
        """Whether a flag that is usually set is stated not to be."""
        return self[flag] in ("0", "false")

    def is_elapsed(self, form: str) -> bool:
        """Whether the format in this field is one of elapsed time."""
        return self[form] in _ELAPSED

    def instant(self, name: str) -> int | None:
        """A field's moment to the nearest minute. None if it has none that can be read."""
        try:
            moment = datetime.fromisoformat(self[name][:19])
        except ValueError:
            return None
        return to_instant(moment) + (moment.second >= _HALF_MINUTE)

    def moment(self, name: str) -> str:
        """A field's moment as a cell. One that cannot be read is left for the builder to report."""
        instant = self.instant(name)
        is_plausible = instant is not None and self[name][:4] < str(LAST_YEAR)
        return moment_cell(instant) if instant is not None and is_plausible else self[name]


_DURATION = re.compile(r"P(?:([\d.]+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")
_DURATION_UNITS = (DAY, 60, 1, 1 / 60)  # minutes


def _parse_number(text: str) -> float:
    """A plain number, or the minutes of a duration such as PT8H30M0S."""
    found = _DURATION.fullmatch(text)
    if not found:
        return float(text or 0)
    parts = map(float, found.groups("0"))
    return sum(part * size for part, size in zip(parts, _DURATION_UNITS, strict=True))


class Numbers:
    """Reads the numbers of one file, and reports those that are faulty."""

    def __init__(self, file: str, diagnostics: Diagnostics) -> None:
        self.file = file
        self.diagnostics = diagnostics

    def of(self, node: Node, name: str) -> float:
        """A field's number, or 0 for one that is reported as faulty."""
        with suppress(ValueError):
            number = _parse_number(node[name])
            if abs(number) < MOST_NUMBER:
                return number
        self.diagnostics.problems.append(
            f"{self.file}, {name}: {quoted(node[name])} cannot be read. Export the file again."
        )
        return 0


def moment_cell(instant: int) -> str:
    return exact(to_datetime(instant).isoformat())
