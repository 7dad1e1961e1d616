"""The rows of a P6 .xer file, for reading it and for writing a plan back into it.

Each line is a mark and cells, parted by tabs. %T names a table, %F its fields, and %R is a row.
"""

from collections.abc import Collection, Iterable, Sequence
from itertools import groupby

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.encoding import decode
from cpmopt.support.wording import quoted

_LARGEST_NUMBER = 1e15
_LONGEST_TABLE_NAME = 40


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
    """Some tables of an .xer file, by name. Faults in them go to the diagnostics."""

    def __init__(
        self, data: bytes, file: str, wanted: Collection[str], diagnostics: Diagnostics
    ) -> None:
        self.file = file
        self.diagnostics = diagnostics
        if is_utf16(data):
            text, _ = decode(data, file, diagnostics)
            data = text.encode()

        # Only the wanted tables are decoded, since the others may hold any bytes.
        kept, numbers = _only_tables(data, wanted)
        text, _ = decode(kept, file, diagnostics)
        self._rows = parse_tables(zip(numbers, text.split("\n"), strict=False), wanted)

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

    def number(self, record: Record, field: str) -> float:
        """A field's number. A blank is 0, and so is anything else, which is noted as a problem."""
        try:
            number = float(record[field].replace(",", ".") or 0)
            if abs(number) < _LARGEST_NUMBER:
                return number
        except ValueError:
            pass

        self.diagnostics.problems.append(
            f"{self.place(record)}, {field}: {quoted(record[field])} is not a number. "
            "Export the file again."
        )
        return 0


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
