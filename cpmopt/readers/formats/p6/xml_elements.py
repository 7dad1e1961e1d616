"""The elements of a P6 XML file, without their namespace, which names P6's version."""

import re
from xml.etree.ElementTree import Element, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.encoding import decode
from cpmopt.support.errors import InputError

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w.-]+)""", re.IGNORECASE)
# P6 copies control characters from notes into the file, although XML forbids them.
_FORBIDDEN = re.compile(
    r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
    r"|&#(?:x0*(?:[0-8bcefBCEF]|1[0-9a-fA-F])|0*(?:[0-8]|1[124-9]|2[0-9]|3[01]));"
)


def parse(data: bytes, file: str, diagnostics: Diagnostics) -> Element:
    """The root. Each element has one attribute, which is its line."""

    def element(tag: str, _: dict[str, str]) -> Element:
        return Element(tag.rpartition("}")[2], line=str(parser.parser.CurrentLineNumber))

    parser = DefusedXMLParser(target=TreeBuilder(element_factory=element))
    text = _FORBIDDEN.sub("", _decoded(data, file, diagnostics))
    try:
        parser.feed(text.lstrip())
        root: Element = parser.close()
    except DefusedXmlException:
        raise InputError(
            f"{file} declares XML entities, which is refused. Export it again."
        ) from None
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{file} is not well-formed XML: {error}. Export it again.") from None
    return root


def _decoded(data: bytes, file: str, diagnostics: Diagnostics) -> str:
    """The text, in the encoding that the user names, or else the file."""
    declared = _DECLARED.match(data)
    if declared and not diagnostics.hints.encoding:
        try:
            return data.decode(declared[1].decode())
        except (LookupError, UnicodeError):
            pass  # the declaration is wrong, so the encoding is guessed
    return decode(data, file, diagnostics)[0]


def line_of(element: Element) -> int:
    return int(element.attrib["line"])


def text_of(element: Element, path: str) -> str:
    return element.findtext(path, "").strip()
