"""Which column is which, as far as --column and the headers say."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.tables.block import Block, cut
from cpmopt.readers.tables.headers import SURE, Claim, Vocabulary, fold_header
from cpmopt.readers.tables.layout import find_header
from cpmopt.readers.tables.profile import Profile
from cpmopt.readers.tables.table import MADE_UP, SHOWN_HEADER, Column, Table
from cpmopt.support.errors import InputError, refuse
from cpmopt.support.wording import listed, nearest, option, quoted

MOST_MISSPELT = 200  # headers that are searched for a near miss, which is slow

# How many of each a message lists.
SHOWN_FIELDS = 30
SHOWN_HEADERS = 15
SHOWN_COLUMNS = 12


@dataclass
class Naming:
    """The columns that have a name, by field."""

    columns: dict[str, Column] = field(default_factory=dict)
    rivals: dict[str, list[Column]] = field(default_factory=dict)  # with as good a claim
    local: set[str] = field(default_factory=set)  # the fields named by languages.toml
    notices: list[str] = field(default_factory=list)

    def has(self, column: Column) -> bool:
        return any(column is each for each in self.columns.values())

    def grant(self, claim: Claim, column: Column) -> None:
        """Give a column the field that it claims."""
        self.columns[claim.field] = column
        if claim.is_local:
            self.local.add(claim.field)
        if claim.ignores_brackets:
            self.announce(claim.field)

    def announce(self, name: str) -> None:
        """Say which column gives a field, where its header did not quite say so."""
        self.notices.append(f"The column {quoted(self.columns[name].header)} was read as {name}.")


def read_table(
    grid: Grid, vocabulary: Vocabulary, diagnostics: Diagnostics, hints: Hints | None = None
) -> Table:
    """A table that its headers must explain. Only a file's main table is given `hints`."""
    hints = hints or Hints()
    header = find_header(grid, vocabulary, hints)
    if header is None:
        raise empty_error(grid, hints)

    block = cut(grid, header, hints).without_repeated_headers()
    naming = name_columns(block, vocabulary, hints.columns)
    refuse([*conflicts(block, naming, vocabulary), *lacking(block, naming.columns, vocabulary)])

    for notice in naming.notices:
        diagnostics.notice(notice)
    block.report(diagnostics)
    return as_table(block, naming.columns)


def empty_error(grid: Grid, hints: Hints) -> InputError:
    if hints.rows:
        return InputError(f"--rows {hints.rows}: those rows of {grid.label} are empty. Check them.")
    return InputError(f"{grid.label} is empty. `cpmopt init` writes a file to start from.")


def as_table(block: Block, columns: Mapping[str, Column], used: Sequence[Column] = ()) -> Table:
    """The block as a table. Its other columns are extras, unless they are `used` up or empty."""
    taken = {column.position for column in (*columns.values(), *used)}
    within = block.columns
    if block.grid.delimiter and block.header.names:
        within = block.headed_columns  # what lies beyond is a fault
    extras = [
        column
        for column in within
        if column.position not in taken and (any(column.cells) or block.has_header(column))
    ]
    return Table(block.grid, block.lines, dict(columns), extras)


def name_columns(block: Block, vocabulary: Vocabulary, chosen: Mapping[str, str]) -> Naming:
    """Give each field the column that --column chose, or else the one with the best claim."""
    naming = Naming(chosen_columns(block, vocabulary, chosen))
    headed = list(filter(block.has_header, block.headed_columns))

    ranks: dict[str, int] = {}
    for claim, column in _ranked_claims(headed, vocabulary, chosen):
        name = claim.field
        if naming.has(column) or (claim.is_local and not Profile(column).fits(name)):
            continue
        if name not in naming.columns:
            naming.grant(claim, column)
            ranks[name] = claim.rank
        elif ranks[name] == claim.rank and _competes(block, naming.columns[name], column, claim):
            naming.rivals.setdefault(name, []).append(column)

    _name_misspelt(naming, headed[:MOST_MISSPELT], vocabulary, chosen)
    return naming


def _ranked_claims(
    columns: Sequence[Column], vocabulary: Vocabulary, chosen: Mapping[str, str]
) -> list[tuple[Claim, Column]]:
    """The claims on the fields that --column leaves open: the best first, then the leftmost."""
    claims = [
        (claim, column)
        for column in columns
        for claim in sorted(set(vocabulary.claims(column.header)))
        if claim.field not in chosen and claim.field != "other"
    ]
    return sorted(claims, key=lambda pair: pair[0].rank)


def _name_misspelt(
    naming: Naming, columns: Sequence[Column], vocabulary: Vocabulary, chosen: Mapping[str, str]
) -> None:
    """Give the fields that are still open to the headers that nearly name them."""
    for column in columns:
        if naming.has(column):
            continue
        name = vocabulary.misspelt(column.header)
        if not name or name in naming.columns or name in chosen:
            continue
        if vocabulary.local is None or Profile(column).fits(name):
            naming.columns[name] = column
            naming.announce(name)


def _competes(block: Block, first: Column, second: Column, claim: Claim) -> bool:
    """Whether a second column with the same claim leaves it in doubt which is meant."""
    if claim.rank != SURE and claim.field in ("name", "id", "start", "finish"):
        return False
    # Beyond an empty column lies another table, such as the workings of this one.
    between = block.columns[first.position + 1 : second.position]
    is_apart = any(not block.has_header(each) and not any(each.cells) for each in between)
    return first.cells != second.cells and not is_apart


def chosen_columns(
    block: Block, vocabulary: Vocabulary, chosen: Mapping[str, str]
) -> dict[str, Column]:
    """The columns that --column gives, by header or by position."""
    columns = {}
    problems = []
    for name, wanted in chosen.items():
        given = f"--column {name}={wanted}"
        if name not in vocabulary.names:
            fields = f" Fields are {listed(vocabulary.names, SHOWN_FIELDS)}."
            hint = nearest(name, vocabulary.names) or fields
            problems.append(f"{given}: there is no field {quoted(name)}.{hint}")
        elif not wanted:
            continue
        elif column := _wanted_column(block, name, wanted):
            columns[name] = column
        elif _position_number(wanted) is None:
            problems.append(f"{given}: {block.grid.label} has no such header; {_shown(block)}.")
        else:
            problems.append(
                f"{given}: {block.grid.label} has the columns #1 to #{len(block.columns)}."
            )

    refuse(problems)
    return columns


def _wanted_column(block: Block, name: str, wanted: str) -> Column | None:
    """The column with a header, or at a position such as #3. For the ids, #0 counts the rows."""
    folded = list(map(fold_header, block.header.names))
    if fold_header(wanted) in folded:
        return block.columns[folded.index(fold_header(wanted))]

    number = _position_number(wanted)
    if number == 0 and name == "id":
        return row_numbers(block, range(1, len(block.lines) + 1))
    if number and number <= len(block.columns):
        return block.columns[number - 1]
    return None


def _position_number(wanted: str) -> int | None:
    return int(wanted[1:]) if re.fullmatch("#[0-9]{1,6}", wanted) else None


def row_numbers(block: Block, numbers: Sequence[int]) -> Column:
    """A column that the file does not have, to stand for its ids."""
    cells = list(map(str, numbers))
    return Column("the row's number", cells, block.grid, MADE_UP, block.lines)


def conflicts(
    block: Block, naming: Naming, vocabulary: Vocabulary, besides: Collection[str] = ()
) -> list[str]:
    """A fault for each field that two headers claim."""
    problems = []
    for name, rivals in naming.rivals.items():
        if name in besides or name in naming.local:
            continue
        first = naming.columns[name]
        advice = "Remove or rename one."
        if vocabulary.mappable:
            options = (column_option(block, name, column) for column in (first, *rivals))
            advice = f"Give {' or '.join(options)}"
        problems.append(
            f"{_place(block)}: the columns {quoted(first.header)} and {quoted(rivals[0].header)} "
            f"both mean {name}. {advice}"
        )
    return problems


def lacking(block: Block, columns: Mapping[str, Column], vocabulary: Vocabulary) -> list[str]:
    """A fault for each needed field that no column gives."""
    problems = []
    for name in vocabulary.missing(set(columns)):
        advice = f"Head a column '{name}'"
        if vocabulary.mappable:
            advice += f", or give --column {name}=#N for the Nth column"
        problems.append(f"{_place(block)}: no column gives the {name}; {_shown(block)}. {advice}.")
    return problems


def column_option(block: Block, name: str, column: Column | None) -> str:
    """The option that chooses a column, in a form that any shell takes."""
    if column is None:
        return f"--column {name}="
    folded = [fold_header(each) for each in block.header.names]
    is_plain = re.fullmatch(r"[\w. ()/-]{1,40}", column.header)
    if is_plain and folded.count(fold_header(column.header)) == 1:
        return option("--column", f"{name}={column.header}")
    return position_option(name, column)


def position_option(name: str, column: Column) -> str:
    return f"--column {name}=#{column.position + 1}"


def _place(block: Block) -> str:
    return f"{block.grid.where} {block.grid.lines[max(block.header.first, block.header.last)]}"


def _shown(block: Block) -> str:
    names = [quoted(name, SHOWN_HEADER) for name in block.header.names if name]
    return f"the headers are {listed(names, SHOWN_HEADERS)}" if names else "the table has no header"


def report_columns(table: Table, diagnostics: Diagnostics, inferred: Sequence[str] = ()) -> None:
    """Say which columns were known by another name than their own, and which are not used."""
    # A column that gives both the id and another field is named once.
    by_position = {column.position: name for name, column in table.columns.items()}
    renamed = [
        f"{table.columns[name].title} as {name}"
        for _, name in sorted(by_position.items())
        if name in inferred or not _is_own_name(table.columns[name].header, name)
    ]
    if renamed and not table.saved:
        advice = " Otherwise give --column FIELD=HEADER, or FIELD=#N." if inferred else ""
        diagnostics.notice(f"{table.grid.label}: read {listed(renamed, SHOWN_COLUMNS)}.{advice}")
    if table.extras:
        headers = listed([column.title for column in table.extras], SHOWN_COLUMNS)
        diagnostics.notice(f"{table.grid.label}: columns not used: {headers}.")


def _is_own_name(header: str, name: str) -> bool:
    return name.replace("_", "") in re.sub("[ _]", "", fold_header(header))
