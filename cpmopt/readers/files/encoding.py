"""Bytes as text. An encoding that no mark or option names is guessed, with a notice."""

import codecs
import re

from cpmopt.model.errors import InputError, quoted
from cpmopt.readers.reading import Reading

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, file: str, reading: Reading) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    marked = next((name for mark, name in MARKS if data.startswith(mark)), None)
    encoding = marked or reading.hints.encoding or _unmarked_utf16(data)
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
    encoding = code_page(data[:4_000_000])
    reading.notice(
        f"{file} is not all UTF-8, and was read as {encoding}. If names look odd, give --encoding."
    )
    return data.decode(encoding, "as_windows"), encoding


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """A byte that fits nowhere is Western, and Windows gives even its unassigned ones a meaning."""
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or chr(byte[0]), error.start + 1


codecs.register_error("as_windows", _as_windows)


def code_page(data: bytes) -> str:
    """Western text has accents one or two at a time; other scripts have words of high bytes."""
    runs = re.findall(rb"[\x80-\xff]+", data)
    high = b"".join(runs)

    def share(encoding: str, letters: str) -> float:
        text = re.sub("[\0-\x7f]", "", data.decode(encoding, "replace"))
        return len(re.findall(f"[{letters}]", text)) / max(1, len(text))

    if share("utf-8", "\xc0-\u04ff\u2010-\u20ac\u3040-\ud7a3") > 0.6:
        return "utf-8"  # with a stray byte
    if share("cp932", "\u3040-\u30ff") > 0.2 and share("cp932", "\ufffd") == 0:
        return "cp932"
    if 2 * sum(len(run) for run in runs if len(run) > 2) <= len(high):
        return "cp1252"
    if share("cp1251", "А-яЁё№«»–—") > 0.95 and (
        share("cp1251", "а-я") > 0.5 or any(len(run) % 2 for run in runs)
    ):
        return "cp1251"
    if share("euc_kr", "\uac00-\ud7a3") > 0.95:
        return "cp949"
    return "gbk" if share("gb2312", "\ufffd") == 0 else "cp1251"


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) * 5 <= len(data[:400]):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
