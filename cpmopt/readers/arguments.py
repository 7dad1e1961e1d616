"""The options of the public functions, which may be Python values or text."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from math import inf

from cpmopt.readers.build.options import Options, parse_count
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.source import as_settings, pairs
from cpmopt.readers.settings import setting
from cpmopt.support.errors import InputError
from cpmopt.support.threads import default_threads
from cpmopt.support.time_budget import TimeBudget
from cpmopt.support.wording import quoted

MOST_THREADS = 256
MOST_SEED = 2**31 - 1

# Working days from the start, a length of time such as "20wks", or a date.
When = float | date | str
Amount = float | str
# A mapping, or texts such as "Carpenter=6".
Named = Mapping[str, Amount] | Iterable[str]


def time_budget_of(
    time_limit: Amount, threads: Amount | None = None, seed: Amount = 0
) -> TimeBudget:
    """The budget for a limit in seconds, which may be infinite."""
    seconds = inf if time_limit == inf else count_argument("time_limit", time_limit)
    if threads is None:
        threads = min(MOST_THREADS, default_threads())
    return TimeBudget(
        seconds,
        threads=whole_argument("threads", threads, 1, MOST_THREADS),
        seed=whole_argument("seed", seed, 0, MOST_SEED),
    )


def whole_argument(name: str, value: Amount, least: int, most: int) -> int:
    count = count_argument(name, value)
    if count % 1 or not least <= count <= most:
        raise InputError(
            f"--{name}: {quoted(value)} will not do. Give a whole number from {least} to {most:,}."
        )
    return int(count)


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
