"""The errors that cpmopt raises."""

from collections.abc import Iterable


class InputError(ValueError):
    """A file, an option or an argument cannot be used. Catch it as `cpmopt.InputError`.

    Faults are gathered before it is raised, so that several can be mended at once. `str(error)`
    gives one to a line. The command line prints them, and exits with 2. A deadline that no plan
    can meet is not an error: it is a result, whose `status` says so.

    Attributes:
        problems: A tuple with a message for each fault. The wording is meant for people, and may
            change between versions.
    """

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
    """An optimiser's answer failed its recheck. Catch it as `cpmopt.RecheckError`.

    A plan is checked against the project's rules, apart from the solver that found it, and one
    that breaks them is never returned. The cause is a defect in cpmopt, or numbers beyond the
    solver's precision, and not a mistake in the input. `str(error)` says what was broken.
    """
