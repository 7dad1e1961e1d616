"""The number formats of an .ods workbook, which cells reach through their styles."""

import re
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from cpmopt.readers.files.corrections import Correction, by_format

_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_NUMBER = "{urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0}"
_FOR_POSITIVES = re.compile(r"value\(\)\s*>=?\s*0")
_MOST_DIGITS = 255  # as long as a format can be


@dataclass
class Styles:
    """The styles that have been read so far."""

    cell_styles: dict[str, Element] = field(default_factory=dict)
    formats: dict[str, Element] = field(default_factory=dict)

    def add(self, element: Element) -> None:
        """Keep the element if it is a cell's style or a number format."""
        name = element.get(_STYLE + "name", "")
        if element.tag == _NUMBER + "number-style":
            self.formats[name] = element
        elif element.tag == _STYLE + "style" and element.get(_STYLE + "family") == "table-cell":
            self.cell_styles[name] = element

    def corrections(self) -> dict[str, Correction | None]:
        """How each style changes what a number shows, by the style's name."""
        return {name: by_format(self._code(self._format_name(name))) for name in self.cell_styles}

    def _format_name(self, name: str) -> str:
        """The format of a style, or of the nearest of its ancestors that has one."""
        seen = set()
        while name in self.cell_styles and name not in seen:
            seen.add(name)
            style = self.cell_styles[name]
            if found := style.get(_STYLE + "data-style-name"):
                return found
            name = style.get(_STYLE + "parent-style-name", "")
        return ""

    def _code(self, name: str) -> str:
        """A format's section for positive numbers, as an .xlsx would write it."""
        if name not in self.formats:
            return ""
        section = self.formats[name]
        for rule in self.formats[name].iterfind(_STYLE + "map"):
            if _FOR_POSITIVES.fullmatch(rule.get(_STYLE + "condition", "")):
                section = self.formats.get(rule.get(_STYLE + "apply-style-name", ""), section)
        return "".join(map(_part_code, section))


def _part_code(part: Element) -> str:
    if part.tag == _NUMBER + "text":
        return "".join("\\" + character for character in "".join(part.itertext()))
    if part.tag != _NUMBER + "number":
        return ""

    digits = min(int(part.get(_NUMBER + "min-integer-digits", 1)), _MOST_DIGITS)
    has_decimals = part.get(_NUMBER + "decimal-places", "0") != "0"
    is_grouped = part.get(_NUMBER + "grouping") == "true"
    return "#," * is_grouped + "0" * digits + ".0" * has_decimals
