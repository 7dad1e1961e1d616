"""Which column is which, as far as --column and the headers say."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.tables.headers import BRACKETED, LOCAL, SURE, Claim, Vocabulary
from cpmopt.readers.tables.layout import Block, cut, find_header, fold_header
from cpmopt.readers.tables.profile import Profile
from cpmopt.readers.tables.table import Column, Table
from cpmopt.support.errors import InputError, refuse
from cpmopt.support.wording import listed, nearest, option, quoted

ROW_NUMBER = -1  # the position that `--column id=#0` gives


@dataclass
class Naming:
    """The columns that have a name, by field."""

    columns: dict[str, Column] = field(default_factory=dict)
    rivals: dict[str, list[Column]] = field(default_factory=dict)  # with as good a claim
    local: set[str] = field(default_factory=set)  # the fields named by languages.toml
    notices: list[str] = field(default_factory=list)

    def has(self, column: Column) -> bool:
        return any(column is each for each in self.columns.values())


def read_table(
    grid: Grid, vocabulary: Vocabulary, diagnostics: Diagnostics, hints: Hints | None = None
) -> Table:
    """A table that its headers must explain. Only a file's main table is given `hints`."""
    hints = hints or Hints()
    header = find_header(grid, vocabulary, hints)
    if header is None:
        raise empty(grid, hints)
    block = cut(grid, header, hints).without_repeated_headers()
    naming = name_columns(block, vocabulary, hints.columns)
    refuse([*conflicts(block, naming, vocabulary), *lacking(block, naming.columns, vocabulary)])

    for notice in (*naming.notices, *block.notices):
        diagnostics.notice(notice)
    diagnostics.problems += block.overflow()
    return as_table(block, naming.columns)


def empty(grid: Grid, hints: Hints) -> InputError:
    if hints.rows:
        return InputError(f"--rows {hints.rows}: those rows of {grid.label} are empty. Check them.")
    return InputError(f"{grid.label} is empty. `cpmopt init` writes a file to start from.")


def as_table(block: Block, columns: Mapping[str, Column], used: Sequence[Column] = ()) -> Table:
    """The block as a table. Its other columns are extras, unless they are `used` up or empty."""
    names = block.header.names
    taken = {column.position for column in (*columns.values(), *used)}
    within = block.columns[: len(names)] if block.grid.delimiter and names else block.columns
    extras = [
        column
        for at, column in enumerate(within)
        if at not in taken and (any(column.cells) or any(names[at : at + 1]))
    ]
    return Table(block.grid, block.lines, dict(columns), extras)


def name_columns(block: Block, vocabulary: Vocabulary, chosen: Mapping[str, str]) -> Naming:
    """Give each field the column that --column chose, or else the one with the best claim."""
    naming = Naming(chosen_columns(block, vocabulary, chosen))
    named = [
        column for column, name in zip(block.columns, block.header.names, strict=False) if name
    ]
    claims = sorted({
        (claim.rank, column.position, claim.field)
        for column in named
        for claim in vocabulary.claims(column.header)
        if claim.field not in chosen and claim.field != "other"
    })  # fmt: skip

    ranks: dict[str, int] = {}
    for rank, at, name in claims:
        column, is_local = block.columns[at], Claim(name, rank).is_local
        if naming.has(column) or (is_local and not Profile(column).fits(name)):
            continue
        if name not in naming.columns:
            naming.columns[name] = column
            ranks[name] = rank
            naming.local.update([name] if is_local else ())
            if BRACKETED <= rank < BRACKETED + LOCAL:
                naming.notices.append(f"The column {quoted(column.header)} was read as {name}.")
        elif ranks[name] == rank and _competes(block, naming.columns[name], column, name, rank):
            naming.rivals.setdefault(name, []).append(column)

    for column in named[:200]:
        near = None if naming.has(column) else vocabulary.misspelt(column.header)
        is_free = near not in naming.columns and near not in chosen
        if near and is_free and (vocabulary.local is None or Profile(column).fits(near)):
            naming.columns[near] = column
            naming.notices.append(f"The column {quoted(column.header)} was read as {near}.")
    return naming


def _competes(block: Block, first: Column, second: Column, name: str, rank: int) -> bool:
    """Whether a second column with the same claim leaves it in doubt which is meant."""
    if rank != SURE and name in ("name", "id", "start", "finish"):
        return False
    # Beyond an empty column lies another table, such as the workings of this one.
    between = range(first.position + 1, second.position)
    apart = any(not block.header.names[at] and not any(block.columns[at].cells) for at in between)
    return first.cells != second.cells and not apart


def chosen_columns(
    block: Block, vocabulary: Vocabulary, chosen: Mapping[str, str]
) -> dict[str, Column]:
    """The columns that --column gives, by header or by position."""
    columns, problems = {}, []
    folded = [fold_header(name) for name in block.header.names]
    for name, wanted in chosen.items():
        option = f"--column {name}={wanted}"
        number = int(wanted[1:]) if re.fullmatch("#[0-9]{1,6}", wanted) else None
        if name not in vocabulary.names:
            hint = nearest(name, vocabulary.names) or f" Fields are {listed(vocabulary.names, 30)}."
            problems.append(f"{option}: there is no field {quoted(name)}.{hint}")
        elif not wanted:
            continue
        elif fold_header(wanted) in folded:
            columns[name] = block.columns[folded.index(fold_header(wanted))]
        elif number == 0 and name == "id":
            columns[name] = row_numbers(block, range(1, len(block.lines) + 1))
        elif number is None:
            problems.append(f"{option}: {block.grid.label} has no such header; {_shown(block)}.")
        elif 1 <= number <= len(block.columns):
            columns[name] = block.columns[number - 1]
        else:
            problems.append(
                f"{option}: {block.grid.label} has the columns #1 to #{len(block.columns)}."
            )
    refuse(problems)
    return columns


def row_numbers(block: Block, numbers: Sequence[int]) -> Column:
    """A column that the file does not have, to stand for its ids."""
    cells = list(map(str, numbers))
    return Column("the row's number", cells, block.grid, ROW_NUMBER, block.lines)


def conflicts(
    block: Block, naming: Naming, vocabulary: Vocabulary, besides: Collection[str] = ()
) -> list[str]:
    """A fault for each field that two headers claim."""
    problems = []
    for name, rivals in naming.rivals.items():
        if name in besides or name in naming.local:
            continue
        first, second = naming.columns[name], rivals[0]
        advice = "Remove or rename one."
        if vocabulary.mappable:
            options = (column_option(block, name, column) for column in (first, *rivals))
            advice = f"Give {' or '.join(options)}"
        problems.append(
            f"{_place(block)}: the columns {quoted(first.header)} and {quoted(second.header)} "
            f"both mean {name}. {advice}"
        )
    return problems


def lacking(block: Block, columns: Mapping[str, Column], vocabulary: Vocabulary) -> list[str]:
    """A fault for each needed field that no column gives."""
    return [
        f"{_place(block)}: no column gives the {name}; {_shown(block)}. Head a column '{name}'"
        + (f", or give --column {name}=#N for the Nth column." if vocabulary.mappable else ".")
        for name in vocabulary.missing(set(columns))
    ]


def column_option(block: Block, name: str, column: Column | None) -> str:
    """The option that chooses a column, in a form that any shell takes."""
    if column is None:
        return f"--column {name}="
    folded = [fold_header(each) for each in block.header.names]
    is_plain = re.fullmatch(r"[\w. ()/-]{1,40}", column.header)
    if is_plain and folded.count(fold_header(column.header)) == 1:
        return option("--column", f"{name}={column.header}")
    return f"--column {name}=#{column.position + 1}"


def _place(block: Block) -> str:
    return f"{block.grid.where} {block.grid.lines[max(block.header.first, block.header.last)]}"


def _shown(block: Block) -> str:
    names = [quoted(name, 30) for name in block.header.names if name]
    return f"the headers are {listed(names, 15)}" if names else "the table has no header"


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
        diagnostics.notice(f"{table.grid.label}: read {listed(renamed, 12)}.{advice}")
    if table.extras:
        headers = listed([column.title for column in table.extras], 12)
        diagnostics.notice(f"{table.grid.label}: columns not used: {headers}.")


def _is_own_name(header: str, name: str) -> bool:
    return name.replace("_", "") in re.sub("[ _]", "", fold_header(header))
