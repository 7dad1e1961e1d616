"""The errors that cpmopt raises."""

from collections.abc import Iterable


class InputError(ValueError):
    """The input cannot be used. `problems` has one message for each fault found."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class Verbatim(str):
    """A message that is to be copied, and so is never wrapped."""


def refuse(problems: Iterable[str]) -> None:
    """Raise all the problems at once, if there are any."""
    if found := tuple(dict.fromkeys(problems)):
        raise InputError(*found)


class RecheckError(ArithmeticError):
    """An optimiser returned a plan that breaks the project's rules. It is never shown."""
