"""What every public function asks of its first argument."""

from collections.abc import Callable
from functools import wraps
from os import PathLike
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


def takes_project(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Have a function say what to do when it is given a file in place of a project."""

    @wraps(function)
    def checked(*arguments: Arguments.args, **options: Arguments.kwargs) -> Answer:
        # The second argument of `explain` is an id, so only the first is looked at.
        first = arguments[0] if arguments else None
        if isinstance(first, str | PathLike) or hasattr(first, "itertuples"):
            raise TypeError(f"{function.__name__} takes a project. Give it cpmopt.read(...).")
        return function(*arguments, **options)

    return checked
