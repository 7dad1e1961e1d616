"""The options of the public functions, which may be Python values or text."""

from collections.abc import Iterable, Mapping
from datetime import date
from math import inf

from cpmopt.model.effort import Effort
from cpmopt.model.project import Project
from cpmopt.readers.build.timeline import parse_amount, with_terms
from cpmopt.readers.formats.source import as_settings, pairs
from cpmopt.readers.reading import Reading
from cpmopt.readers.settings import Settings, setting
from cpmopt.readers.values.numbers import BadValueError

# Working days from the start, or a date.
When = float | date | str
Amount = float | str
# A mapping, or texts such as "Carpenter=6".
Named = Mapping[str, Amount] | Iterable[str]


def effort_within(time_limit: Amount) -> Effort:
    return Effort(inf if time_limit == inf else amount_option("time_limit", time_limit))


def named_amounts(option: str, given: Named | None) -> Mapping[str, Amount]:
    if given is None or isinstance(given, Mapping):
        return given or {}
    return pairs(f"--{option}", [given] if isinstance(given, str) else list(given), "NAME=N")


def contract_terms(*values: object) -> Settings:
    names = "deadline overhead contract_finish late_penalty early_bonus supervision_rate".split()
    return as_settings(**dict(zip(names, values, strict=False)))


def finish_option(project: Project, name: str, when: When | None) -> float | None:
    if when is None:
        return None
    return with_terms(project, {"deadline": as_settings(**{name: when})[name]}).contract.deadline


def amount_option(name: str, value: Amount, *, positive: bool = False) -> float:
    def parse(text: str) -> float:
        if not (amount := parse_amount(text)) and positive:
            raise BadValueError("is 0. Give more.")
        return amount

    reading = Reading()
    amount = setting(as_settings(**{name: value}), name, parse, reading)
    reading.stop_at_problems()
    return amount or 0
