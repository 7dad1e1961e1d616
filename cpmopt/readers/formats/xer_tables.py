"""The tables of a P6 .xer file, and its calendars."""

import re
from collections.abc import Collection, Iterator
from datetime import date, timedelta

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.encoding import decode


class Record(dict[str, str]):
    """A row. Fields differ between versions of P6, and a missing one is blank."""

    line: int

    def __missing__(self, _: str) -> str:
        return ""


def read_tables(
    data: bytes, file: str, wanted: Collection[str], diagnostics: Diagnostics
) -> dict[str, list[Record]]:
    """Only the wanted tables are decoded, since the others may hold any bytes."""
    if b"\0" in data[:20]:
        data = decode(data, file, diagnostics)[0].encode()
    kept: list[bytes] = []
    numbers: list[int] = []
    line = 1
    for block in data.split(b"\n%T\t"):
        lines = block.count(b"\n") + 1
        if block[:40].split(b"\n")[0].strip().decode("latin-1") in wanted:
            kept.append(b"%T\t" + block)
            numbers += range(line, line + lines)
        line += lines
    tables: dict[str, list[Record]] = {name: [] for name in wanted}
    rows: list[Record] = []
    fields: list[str] = []
    text = decode(b"\n".join(kept), file, diagnostics)[0]
    for number, row in zip(numbers, text.split("\n"), strict=False):
        mark, *cells = row.rstrip("\r").split("\t")
        if mark == "%R":
            rows.append(record := Record(zip(fields, cells, strict=False)))
            record.line = number
        elif mark == "%F":
            fields = [cell.strip() for cell in cells]
        elif mark == "%T":
            rows = tables.get(cells[0].strip(), [])
    if not data.rstrip(b"\r\n\0\x1a \t").endswith(b"%E"):
        diagnostics.problems.append(
            f"{file} ends without its %E, so it is cut short. Export it again."
        )
    return tables


_ENTRY = re.compile(r"\(\d+\|\|(\w+)\(([^()]*)\)")


def _entries(text: str) -> Iterator[tuple[str, dict[str, str]]]:
    for name, listed in _ENTRY.findall(re.sub(r"[\s\x7f]", "", text)):
        parts = listed.split("|")
        yield name, dict(zip(parts[::2], parts[1::2], strict=False))


def parse_calendar(text: str) -> tuple[dict[int, list[str]], dict[date, list[str]]]:
    """The shifts of each weekday, Monday being 0, and of each exception.

    The data is nested as (0||NAME(key|value|…)(children)). Every shift belongs to the weekday or
    the exception before it, so the nesting itself need not be followed.
    """
    week: dict[int, list[str]] = {}
    exceptions: dict[date, list[str]] = {}
    section, shifts = "", list[str]()
    for name, values in _entries(text):
        if "s" in values and "f" in values:
            shifts.append(f"{values['s']}-{values['f']}")
        elif not name.isdecimal():
            section, shifts = name, []
        elif section == "DaysOfWeek":
            shifts = week[(int(name) - 2) % 7] = []
        elif section == "Exceptions" and re.fullmatch(r"[0-9]{1,5}", values.get("d", "")):
            shifts = exceptions[date(1899, 12, 30) + timedelta(max(2, int(values["d"])))] = []
    return week, exceptions
