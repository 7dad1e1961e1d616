"""What every result has. A result's `to_dict` is its JSON."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any, ClassVar

from cpmopt.support.numbers import tidy
from cpmopt.support.version import FORMAT_VERSION, __version__

if TYPE_CHECKING:
    import pandas

Columns = Mapping[str, Sequence[Any]]
_PLAIN = frozenset((str, int, bool, type(None)))


def records(columns: Columns) -> list[dict[str, Any]]:
    """A table by row."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def to_columns(rows: Sequence[Any], kind: type) -> Columns:
    """The public fields of some dataclass instances, by column."""
    names = [name for name in kind.__annotations__ if not name.startswith("_")]
    return {name: [getattr(row, name) for row in rows] for name in names}


@dataclass(frozen=True)
class JsonRows:
    """A large table, which stays in columns until it is written. Its numbers are tidy already."""

    columns: Columns

    def rows(self) -> list[dict[str, Any]]:
        """The rows in JSON's types. Dates repeat often, so each is converted only once."""
        dated = [name for name in self.columns if name.endswith("date")]
        texts = {moment: as_json(moment) for name in dated for moment in set(self.columns[name])}
        written = {name: list(map(texts.get, self.columns[name])) for name in dated}
        return records({**self.columns, **written})


def as_json(value: Any) -> Any:
    """A value in JSON's types."""
    # Every cell of a large result comes here, so types are compared exactly, and a plain value in
    # a dict is spared the call.
    kind = type(value)
    if kind is dict:
        return {k: item if type(item) in _PLAIN else as_json(item) for k, item in value.items()}
    if kind is list or kind is tuple:
        return list(map(as_json, value))
    if kind is JsonRows:
        return value.rows()
    if kind is datetime:
        return value.isoformat(timespec="minutes")
    return tidy(float(value)) if isinstance(value, float) else value


@dataclass(frozen=True)
class Verdict:
    """How a result stands to one requirement."""

    require: str
    value: object
    passed: bool


@dataclass(frozen=True, kw_only=True)
class Result:
    """What every result has.

    Public are `command`, `notices`, `requirements`, `passed`, `to_dict` and `to_frame`. Each kind
    of result names its further public attributes. All others are internal, and may change.
    """

    command: str
    notices: tuple[str, ...] = ()
    requirements: tuple[Verdict, ...] = ()

    FIGURES: ClassVar[str] = ""  # the attributes that are top-level JSON fields, tables aside

    @classmethod
    def figures(cls) -> list[str]:
        """The names of the JSON fields that --require can test."""
        return cls.FIGURES.split()

    @property
    def passed(self) -> bool | None:
        """Whether every requirement is met, or None where nothing was required."""
        if not self.requirements:
            return None
        return all(each.passed for each in self.requirements)

    def to_dict(self) -> dict[str, Any]:
        """The result as `--format json` prints it."""
        return {key: as_json(value) for key, value in self.json_fields().items()}

    def json_fields(self) -> dict[str, Any]:
        """The JSON's fields in order, before their values are converted."""
        return {
            "command": self.command,
            "version": __version__,
            "format": FORMAT_VERSION,
            "notices": self.notices,
            **{name: getattr(self, name) for name in self.figures()},
            "passed": self.passed,
            "requirements": list(map(vars, self.requirements)),
            **self._details(),
        }

    def to_frame(self) -> pandas.DataFrame:
        """The result's main table, with the columns of its JSON."""
        import pandas

        return pandas.DataFrame(dict(self.table()))

    def table(self) -> Columns:
        """The main table, as `to_frame` and CSV give it."""
        raise NotImplementedError

    def _details(self) -> dict[str, Any]:
        """The JSON's fields that follow the figures, which are mostly tables."""
        return {}
