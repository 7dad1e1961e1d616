"""Standard output and standard error, whatever is at their other end."""

import os
import shutil
import sys
from collections.abc import Iterable
from typing import TextIO

from cpmopt.reports.document import Screen, visible
from cpmopt.reports.text.terminal import wrap
from cpmopt.support.errors import Verbatim

MOST_PROBLEMS = 200
PIPE_WIDTH = 80  # characters
LEAST_WIDTH = 40


def screen(stream: TextIO) -> Screen:
    """What the stream can show."""
    is_terminal = stream.isatty()
    has_width = is_terminal or "COLUMNS" in os.environ
    width = shutil.get_terminal_size().columns if has_width else PIPE_WIDTH
    encoding = (stream.encoding or "").lower().replace("-", "")

    return Screen(
        width=max(LEAST_WIDTH, width),
        unicode=encoding == "utf8",
        colour=is_terminal and _takes_colour(),
        clip=has_width,
        shortens=is_terminal,
        shows_notes=False,
    )


def _takes_colour() -> bool:
    if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return False
    # The old Windows console prints escape codes as they are.
    return os.name != "nt" or "WT_SESSION" in os.environ


def show(text: str, *, data: bool) -> None:
    """Write to standard output: data as UTF-8 for programs, a report in the console's encoding."""
    encoding = sys.stdout.encoding or "ascii"
    if data and not sys.stdout.isatty():
        encoding = "utf-8"
    errors = "backslashreplace" if data else "replace"

    try:
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode(encoding, errors))
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        # The reader has seen enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def tell(label: str, messages: Iterable[str]) -> None:
    """Write to standard error: wrapped for a terminal, and one line a message for a log."""
    width = screen(sys.stderr).width if sys.stderr.isatty() else None
    for message in messages:
        if isinstance(message, Verbatim):
            lines = [f"  {visible(message)}"]
        elif width:
            lines = wrap(message, width, f"{label}: ")
        else:
            lines = [f"{label}: {visible(message)}"]
        print(*lines, sep="\n", file=sys.stderr)


def tell_problems(problems: tuple[str, ...]) -> None:
    tell("error", problems[:MOST_PROBLEMS])
    if len(problems) > MOST_PROBLEMS:
        tell("error", [f"There are {len(problems) - MOST_PROBLEMS:,} more problems."])
