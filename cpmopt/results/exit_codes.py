"""How a run ended, as the program's exit code and in each row of a batch."""

from cpmopt.results.base import Result

ANSWERED = 0
FAULT = 1  # of the program or the machine
BAD_INPUT = 2
IMPOSSIBLE = 3
TIMED_OUT = 4
FAILED = 5  # a requirement or a check
INTERRUPTED = 130

_BY_STATUS = {"infeasible": IMPOSSIBLE, "unbounded": IMPOSSIBLE, "timeout": TIMED_OUT}


def exit_code(result: Result) -> int:
    """The code for a result. Having no plan counts before failing a requirement."""
    status = getattr(result, "status", None)
    if status in _BY_STATUS:
        return _BY_STATUS[status]
    return FAILED if result.passed is False else ANSWERED
