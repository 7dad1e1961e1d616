"""Bytes as text. An encoding that no mark or option names is guessed, with a notice."""

import codecs

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.code_pages import code_page
from cpmopt.support.errors import InputError
from cpmopt.support.wording import quoted

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_GUESSED_FROM = 4_000_000  # bytes


def decode(data: bytes, file: str, diagnostics: Diagnostics) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    marked = next((name for mark, name in MARKS if data.startswith(mark)), None)
    encoding = marked or diagnostics.hints.encoding or _unmarked_utf16(data)
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff"), encoding or "utf-8"
    except LookupError:
        raise InputError(
            f"--encoding {quoted(encoding)} is not known. Try utf-8, cp1252 or cp1251."
        ) from None
    except UnicodeError as error:
        if encoding:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{file}, line {line}: the text is not {encoding}. "
                "Give the right --encoding, or save the file as UTF-8."
            ) from None

    encoding = code_page(data[:_GUESSED_FROM])
    diagnostics.notice(
        f"{file} is not all UTF-8, and was read as {encoding}. If names look odd, give --encoding."
    )
    return data.decode(encoding, "as_windows"), encoding


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Read a byte that fits nowhere as Western. Windows gives even unassigned ones a meaning."""
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or chr(byte[0]), error.start + 1


codecs.register_error("as_windows", _as_windows)


def _unmarked_utf16(data: bytes) -> str | None:
    """The kind of UTF-16 whose ASCII puts the zero bytes where this text has many."""
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) * 5 <= len(head):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
