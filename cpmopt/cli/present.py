"""A result's way out: to the console, and into the files that were asked for."""

import sys
from collections.abc import Iterable
from dataclasses import replace

from cpmopt.cli import console
from cpmopt.reports.document import View
from cpmopt.reports.formats import contents
from cpmopt.reports.output import write_atomically
from cpmopt.reports.render import Presentation, render, verdict_text
from cpmopt.results.base import Result


def present(
    result: Result,
    presentation: Presentation,
    form: str,
    outputs: Iterable[str],
    view: View,
    *,
    brief: bool = False,
) -> None:
    """`brief` holds for the console's own report alone, and never for a file."""
    is_data = form != "table"
    console.tell("note", result.notices)
    if is_data and (reason := getattr(result, "reason", None)):  # a table leads with it
        console.tell("note", [reason])
    console.tell("failed", [verdict_text(each) for each in result.requirements if not each.passed])

    shown = replace(view, brief=brief and not is_data)
    text = render(result, presentation, form, shown, console.screen(sys.stdout))
    console.show(text, data=is_data)

    for path in outputs:
        file = contents(result, presentation, path, view)
        if file.data is not None:
            write_atomically(path, file.data)
        console.tell("note", file.notices)
