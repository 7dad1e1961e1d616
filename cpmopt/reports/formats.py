"""A result as the kind of file that a name's ending asks for."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from cpmopt.reports.document import Document, Screen, View
from cpmopt.reports.render import Presentation, describe, render, with_own_paperwork
from cpmopt.reports.text.data import csv_file
from cpmopt.results.base import Result
from cpmopt.results.schedule import Schedule
from cpmopt.support.errors import refuse

EXCHANGE = (".xml", ".xer")  # a schedule for MS Project or P6
JUNIT = (".xml",)
_PICTURES = (".svg", ".png", ".pdf")
_ADVICE = re.compile(r"[.;] (?:(?![.;] ).){0,200}?(?<![^ ])--[a-z](?:(?![.;] ).)*")
_TEXTS = {".csv": "csv", ".json": "json", ".md": "markdown", ".txt": "table"}


class Contents(NamedTuple):
    data: bytes | None  # None where there is nothing to write
    notices: list[str]


def endings(presentation: Presentation) -> list[str]:
    """The kinds of file that a command writes."""
    pictures = _PICTURES if presentation.charts else ()
    return [".xlsx", ".html", *pictures, *_TEXTS, *presentation.more_endings]


def check_origin(paths: Iterable[str], subject: object) -> None:
    """Refuse to write a P6 file for a project that did not come from one."""
    origin = getattr(subject, "origin", None)
    if origin and origin.program == "P6":
        return

    fault = "a plan can be written back only into the P6 file that it came from. Use .xml."
    if origin and origin.program == "P6 XML":
        fault = (
            "a plan can be written back only into an .xer file, and this project is from P6 XML. "
            "Export it from P6 as XER and give that file, or use .xml, which P6 imports as "
            "MS Project XML."
        )
    refuse(f"{path}: {fault}" for path in paths if path.lower().endswith(".xer"))


def contents(result: Result, presentation: Presentation, path: str, view: View) -> Contents:
    """What to write to a file. A library loads only for its own kind of file."""
    ending = Path(path).suffix.lower()
    view = with_own_paperwork(result, view)
    if ending == ".xlsx":
        return _workbook(result, presentation, view)
    if ending == ".html":
        return _page(result, presentation, view)
    if ending in _PICTURES:
        return _picture(result, presentation, view, ending)
    if ending in EXCHANGE and isinstance(result, Schedule):
        return _exchanged(result, ending)

    form = _TEXTS.get(ending, "junit")
    text = render(result, presentation, form, view, Screen(clip=False))
    if form == "csv":
        return Contents(csv_file(text), [])
    return Contents(text.encode("utf-8", "backslashreplace"), [])


def _chart(presentation: Presentation, view: View) -> str:
    return view.chart or presentation.charts[0]


def _for_client(result: Result, presentation: Presentation, view: View) -> Document:
    """What a result says, without the advice on options that only a console needs."""
    document = describe(result, presentation, view)
    return replace(
        document,
        lead=_without_advice(document.lead),
        facts=[(label, _without_advice(text)) for label, text in document.facts],
        notes=list(map(_without_advice, document.notes)),
    )


def _without_advice(text: str) -> str:
    """The text without each later sentence or clause that names an option."""
    shorter = _ADVICE.sub("", text)
    return f"{shorter}." if text.endswith(".") and not shorter.endswith(".") else shorter


def _workbook(result: Result, presentation: Presentation, view: View) -> Contents:
    from cpmopt.reports.workbook.book import workbook

    # A workbook can be read again, so --critical and --depth shape its programme alone.
    whole = View(sort=view.sort, paperwork=view.paperwork._replace(depth=None))
    document = _for_client(result, presentation, whole)
    return Contents(workbook(result, document, view), [])


def _page(result: Result, presentation: Presentation, view: View) -> Contents:
    from cpmopt.reports.html.page import page

    charts = list(presentation.charts)
    if charts and not presentation.page_has_all_charts:
        charts = [_chart(presentation, view)]
    return Contents(page(result, _for_client(result, presentation, view), charts, view), [])


def _picture(result: Result, presentation: Presentation, view: View, ending: str) -> Contents:
    from cpmopt.reports.charts.files import picture

    document = _for_client(result, presentation, view)
    chart = _chart(presentation, view)
    return Contents(*picture(result, document, chart, view, ending.removeprefix(".")))


def _exchanged(schedule: Schedule, ending: str) -> Contents:
    """The schedule as a file for P6 or MS Project."""
    from cpmopt.reports.export.ms_project import ms_project
    from cpmopt.reports.export.xer import xer

    timing = schedule.timing
    if timing is None:
        return Contents(None, [f"There is no plan, so no {ending} file was written."])

    origin = timing.project.origin
    if ending == ".xer" and origin:
        data, notices = xer(schedule, timing, origin)
    else:
        data, notices = ms_project(schedule, timing)

    uncertainty = timing.project.uncertainty
    if uncertainty.estimates.ranges or uncertainty.register.risks:
        notices = [*notices, f"An {ending} file holds no estimates or risks. An .xlsx file does."]
    return Contents(data, notices)
