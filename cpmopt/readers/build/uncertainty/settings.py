"""The settings of a simulation, from a file or from options."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from cpmopt.model.project import Project
from cpmopt.model.uncertainty import Triple
from cpmopt.readers.build.options import Options, own_decimal, parse_count, parse_whole
from cpmopt.readers.build.uncertainty.amounts import factor, parse_distribution, parse_percentage
from cpmopt.readers.settings import Settings
from cpmopt.readers.values.cells import unguard
from cpmopt.readers.values.numbers import BadValueError, plain

MOST_ITERATIONS = 1_000_000

_SPREAD = re.compile(r"([^%]+%) ?(?:\.\.\.?|to|/) ?([^%]+%)")
_EITHER_WAY = re.compile(r"(?:±|\+/?-) ?([^%]+%)")
_SPREAD_ADVICE = "Write the changes of the duration, lower and upper, as in -10%..+30%."


def with_simulation_settings(project: Project, settings: Settings) -> Project:
    """The project under those of the settings that shape a simulation."""
    parsers: dict[str, Callable[[str], Any]] = {
        "spread": _spread,
        "distribution": parse_distribution,
        "correlation": _correlation,
        "iterations": partial(parse_whole, least=1, most=MOST_ITERATIONS),
        "confidence": _confidence,
    }
    if parsers.keys().isdisjoint(settings):
        return project

    options = Options.of(project)
    stated: dict[str, Any] = {}
    for name, parser in parsers.items():
        if (value := options.value(settings, name, parser)) is not None:
            stated[name] = value
    return replace(options.checked(project), uncertainty=replace(project.uncertainty, **stated))


def _spread(text: str) -> Triple:
    text = plain(unguard(text))
    if found := _EITHER_WAY.fullmatch(text):
        text = f"-{found[1]}..{found[1]}"
    if not (found := _SPREAD.fullmatch(text)):
        raise BadValueError(f"is no range. {_SPREAD_ADVICE}")

    changes = (parse_percentage(each, own_decimal(each, None)) for each in found.groups())
    low, high = (factor(change, is_change=True) for change in changes)
    if not 0 <= low <= 1 <= high:
        raise BadValueError(f"must begin from -100% to 0%, and end at 0% or more. {_SPREAD_ADVICE}")
    return Triple(low, 1, high)


def _share(text: str) -> float:
    """A number, or a percentage as a fraction."""
    if text.endswith("%"):
        return parse_count(text.rstrip("% ")) / 100
    return parse_count(text)


def _correlation(text: str) -> float:
    correlation = _share(text)
    if correlation > 1:
        raise BadValueError("is above 1. Give 0 for independent durations, up to 1.")
    return correlation


def _confidence(text: str) -> float:
    """A share of the draws. 0 leaves a file's own confidence out."""
    if text.lower() == "none":
        return 0
    confidence = _share(text.lstrip("Pp"))
    if confidence > 1 and not text.endswith("%"):
        confidence /= 100
    if not 0 < confidence < 1:
        raise BadValueError("will not do. Give a percentage above 0 and below 100, such as 80.")
    return confidence
