"""What the user said about a file, and what was found while reading it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from cpmopt.model.errors import InputError, quoted, refuse


@dataclass(frozen=True)
class Hints:
    """Answers to what a file leaves open."""

    columns: Mapping[str, str] = field(default_factory=dict)  # field to header
    sheet: str | None = None
    encoding: str | None = None
    date_order: str | None = None  # "dmy" or "mdy"
    decimal: str | None = None  # "." or ",", which may be given as "point" or "comma"
    project: str | None = None  # in a P6 file
    added: str | None = None  # the table of --with

    def __post_init__(self) -> None:
        mark = {"point": ".", "comma": ","}.get(self.decimal or "", self.decimal)
        object.__setattr__(self, "decimal", mark)
        if mark not in (None, ".", ","):
            raise InputError(f"--decimal {quoted(mark)} is not known. Give point or comma.")
        if self.date_order not in (None, "dmy", "mdy"):
            raise InputError(
                f"--date-order {quoted(self.date_order)} is not known. Give dmy or mdy."
            )


@dataclass
class Reading:
    """Collects faults, so that all are reported at once."""

    hints: Hints = field(default_factory=Hints)
    problems: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def notice(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)

    def stop_at_problems(self) -> None:
        refuse(self.problems)
