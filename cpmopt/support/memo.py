"""A cache for functions of values that repeat often."""

from collections.abc import Callable, Iterable
from typing import TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")

MOST_ENTRIES = 1 << 18  # a clock outlives many schedules, so its memos must not grow for ever


class Memo(dict[Key, Value]):
    """A function as a dictionary that fills itself: large projects repeat few values often."""

    def __init__(self, function: Callable[[Key], Value]) -> None:
        self.function = function

    def __missing__(self, key: Key) -> Value:
        if len(self) > MOST_ENTRIES:
            self.clear()
        value = self[key] = self.function(key)
        return value

    def of(self, keys: Iterable[Key]) -> list[Value]:
        """The value for each key."""
        return list(map(self.__getitem__, keys))
