"""The options of the public functions, which may be Python values or text."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from math import inf

from cpmopt.model.project import Project
from cpmopt.readers.build.options import MOST_THREADS, Options, parse_count, with_search_settings
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.source import as_settings, pairs
from cpmopt.readers.settings import setting
from cpmopt.support.threads import default_threads
from cpmopt.support.time_budget import TimeBudget

# Working days from the start, a length of time such as "20wks", or a date.
When = float | date | str
Amount = float | str
# A mapping, or texts such as "Carpenter=6".
Named = Mapping[str, Amount] | Iterable[str]


def time_budget_of(time_limit: Amount, project: Project | None = None) -> TimeBudget:
    """The budget for a limit in seconds, which may be infinite, with a project's own search."""
    seconds = inf if time_limit == inf else count_argument("time_limit", time_limit)
    threads = (project and project.threads) or min(MOST_THREADS, default_threads())
    return TimeBudget(seconds, threads=threads, seed=project.seed if project else 0)


def search_budget(
    project: Project, time_limit: Amount, threads: Amount | None, seed: Amount | None
) -> TimeBudget:
    """The budget of a search, whose options override the project's settings."""
    settings = as_settings(threads=threads, seed=seed)
    return time_budget_of(time_limit, with_search_settings(project, settings))


def named_amounts(option: str, given: Named | None) -> Mapping[str, Amount]:
    """An option's amounts by name, still unparsed."""
    if given is None or isinstance(given, Mapping):
        return given or {}
    texts = [given] if isinstance(given, str) else list(given)
    return pairs(f"--{option}", texts, "NAME=N")


def count_argument(name: str, value: Amount) -> float:
    """A plain number that belongs to no project."""
    diagnostics = Diagnostics()
    count = setting(as_settings(**{name: value}), name, parse_count, diagnostics)
    diagnostics.stop_at_problems()
    return count or 0


def argument(
    options: Options, name: str, value: object, parser: Callable[[str], float]
) -> float | None:
    """An argument's value, by one of the parsers of `options`, which collects any fault."""
    return options.value(as_settings(**{name: value}), name, parser)
