"""The rows of a P6 .xer file, for reading it and for writing a plan back into it.

Each line is a mark and cells, parted by tabs. %T names a table, %F its fields, and %R is a row.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.encoding import decode
from cpmopt.support.wording import quoted

_BASE_CURRENCY = "1"  # its key
_LARGEST_NUMBER = 1e15
_LONGEST_TABLE_NAME = 40
_CURRENCY_CELL = 8  # of the first line
# A note has an encoding and a byte order mark of its own, whatever the file's code page is.
_NOTE = re.compile(rb"\t(?:\xef\xbb\xbf|\xff\xfe)(?:<[^\t\r\n]*)?")
# P6 lists the signs of currencies that the project never uses, so they say nothing of its text.
_CURRENCIES = "CURRTYPE"


class Record(dict[str, str]):
    """A row. Fields differ between versions of P6, and a missing one is blank."""

    __slots__ = ("fields", "line")
    fields: list[str]  # of its table, in the file's order
    line: int

    def __missing__(self, _: str) -> str:
        return ""


def parse_tables(
    lines: Iterable[tuple[int, str]], wanted: Collection[str]
) -> dict[str, list[Record]]:
    """The rows of the wanted tables, from lines with their numbers."""
    tables: dict[str, list[Record]] = {name: [] for name in wanted}
    rows: list[Record] = []
    fields: list[str] = []
    for number, line in lines:
        mark, *cells = line.rstrip("\r").split("\t")
        if mark == "%R":
            record = Record(zip(fields, cells, strict=False))
            record.fields = fields
            record.line = number
            rows.append(record)
        elif mark == "%F":
            fields = [cell.strip() for cell in cells]
        elif mark == "%T" and cells:
            rows = tables.get(cells[0].strip(), [])
    return tables


def widen(lines: list[str], records: Sequence[Record]) -> None:
    """Give a table's lines any field that was filled in a record, and that the file lacks."""
    for _, group in groupby(records, key=lambda record: id(record.fields)):
        rows = list(group)
        fields = rows[0].fields  # one list for all the rows beneath a %F
        filled = dict.fromkeys(name for row in rows for name, value in row.items() if value)
        added = [name for name in filled if name not in fields]
        if not added:
            continue

        above = reversed(range(rows[0].line - 1))
        header = next(at for at in above if lines[at].startswith("%F"))
        lines[header] = _inserted(lines[header], len(fields), added)
        for row in rows:
            lines[row.line - 1] = _inserted(lines[row.line - 1], len(fields), [""] * len(added))
        fields += added


def _inserted(line: str, count: int, added: list[str]) -> str:
    """A line with more cells behind its first `count`, of which it may have left some out."""
    body = line.rstrip("\r")
    mark, *cells = body.split("\t")
    cells += [""] * (count - len(cells))
    cells[count:count] = added
    return "\t".join([mark, *cells]) + line[len(body) :]


def rewritten(line: str, record: Record) -> str:
    """The line that a record came from, with its present values. A short line grows as it must."""
    body = line.rstrip("\r")
    mark, *cells = body.split("\t")
    names = record.fields.copy()
    while len(names) > len(cells) and not record[names[-1]]:
        names.pop()
    cells[: len(names)] = [record[name] for name in names]
    return "\t".join([mark, *cells]) + line[len(body) :]


def is_utf16(data: bytes) -> bool:
    return b"\0" in data[:20]


class Tables:
    """Some tables of an .xer file, by name. Faults in them go to the diagnostics.

    `currency` is the code of the file's currency, such as USD, or blank.
    """

    program = "P6"

    def __init__(
        self, data: bytes, file: str, wanted: Collection[str], diagnostics: Diagnostics
    ) -> None:
        self.file = file
        self.diagnostics = diagnostics
        if is_utf16(data):
            text, _ = decode(data, file, diagnostics)
            data = text.encode()

        # Only the wanted tables are decoded, since the others may hold any bytes.
        kept, numbers = _only_tables(data, set(wanted) - {_CURRENCIES})
        text, encoding = decode(_NOTE.sub(b"\t", kept), file, diagnostics)
        self._rows = parse_tables(_unescaped(text, numbers), wanted)

        if _CURRENCIES in wanted:
            kept, numbers = _only_tables(data, [_CURRENCIES])
            text = kept.decode(encoding, "as_windows")
            self._rows |= parse_tables(_unescaped(text, numbers), [_CURRENCIES])
        self.currency = _currency(data, encoding)

        if not data.rstrip(b"\r\n\0\x1a \t").endswith(b"%E"):
            diagnostics.problems.append(
                f"{file} ends without its %E, so it is cut short. Export it again."
            )

    def __getitem__(self, table: str) -> list[Record]:
        return self._rows[table]

    def of_project(self, table: str, project: Record) -> list[Record]:
        key = project["proj_id"]
        return [row for row in self[table] if row["proj_id"] == key]

    def place(self, record: Record) -> str:
        return f"{self.file}, line {record.line}"

    def field_name(self, record: Record, field: str) -> str:
        """What the file itself calls a field."""
        return field

    def number(self, record: Record, field: str) -> float:
        """A field's number. A blank is 0, and so is anything else, which is noted as a problem."""
        try:
            number = float(record[field].replace(",", ".") or 0)
            if abs(number) < _LARGEST_NUMBER:
                return number
        except ValueError:
            pass

        self.diagnostics.problems.append(
            f"{self.place(record)}, {self.field_name(record, field)}: "
            f"{quoted(record[field])} is not a number. Export the file again."
        )
        return 0


def _unescaped(text: str, numbers: list[int]) -> Iterable[tuple[int, str]]:
    """Lines with their numbers. P6 doubles a quote, and writes a line break as two 0x7F bytes."""
    lines = text.replace('""', '"').split("\n")
    return zip(numbers, (line.replace("\x7f\x7f", "\n") for line in lines), strict=False)


def _currency(data: bytes, encoding: str) -> str:
    """The currency that the file's first line names, or else its base currency."""
    cells = data[: data.find(b"\n")].decode(encoding, "as_windows").split("\t")
    if len(cells) > _CURRENCY_CELL and cells[_CURRENCY_CELL].strip():
        return cells[_CURRENCY_CELL].strip()

    # The table is decoded apart from the others, since its symbols may be any bytes.
    block, _ = _only_tables(data, ["CURRTYPE"])
    currencies = parse_tables(enumerate(block.decode("latin-1").split("\n")), ["CURRTYPE"])
    base = (each for each in currencies["CURRTYPE"] if each["curr_id"] == _BASE_CURRENCY)
    return next(base, Record())["curr_short_name"].strip()


def _only_tables(data: bytes, wanted: Collection[str]) -> tuple[bytes, list[int]]:
    """The lines of the wanted tables, and the number that each has in the whole file."""
    kept: list[bytes] = []
    numbers: list[int] = []
    first = 1
    for block in data.split(b"\n%T\t"):
        count = block.count(b"\n") + 1
        name = block[:_LONGEST_TABLE_NAME].partition(b"\n")[0]
        if name.strip().decode("latin-1") in wanted:
            kept.append(b"%T\t" + block)
            numbers += range(first, first + count)
        first += count
    return b"\n".join(kept), numbers
