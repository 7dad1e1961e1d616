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


def screen(stream: TextIO) -> Screen:
    terminal = stream.isatty()
    width = shutil.get_terminal_size().columns if terminal or "COLUMNS" in os.environ else 80
    return Screen(
        width=max(40, width),
        unicode=(stream.encoding or "").lower().replace("-", "") == "utf8",
        colour=terminal and not os.environ.get("NO_COLOR") and _takes_colour(),
        clip=terminal or "COLUMNS" in os.environ,
    )


def _takes_colour() -> bool:
    # The old Windows console prints escape codes as they are.
    return os.environ.get("TERM") != "dumb" and (os.name != "nt" or "WT_SESSION" in os.environ)


def show(text: str, *, data: bool) -> None:
    """Data goes out as UTF-8, for programs; a report in the console's own encoding, for people."""
    encoding = "utf-8" if data and not sys.stdout.isatty() else sys.stdout.encoding or "ascii"
    try:
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode(encoding, "backslashreplace" if data else "replace"))
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        # The reader has seen enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def tell(label: str, messages: Iterable[str]) -> None:
    """Messages are wrapped for a terminal, and left as one line each for a log."""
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
