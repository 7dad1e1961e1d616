"""The elements of an MS Project XML file, and the numbers in them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from xml.etree.ElementTree import Element

from cpmopt.model.calendar import DAY
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.limits import MOST_NUMBER
from cpmopt.support.wording import quoted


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
        return self[flag] == "1"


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
