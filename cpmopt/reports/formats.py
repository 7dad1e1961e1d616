"""A result as the kind of file that a name's ending asks for."""

from collections.abc import Iterable
from pathlib import Path

from cpmopt.reports.document import Screen, View
from cpmopt.reports.render import describe, render
from cpmopt.results.base import Result
from cpmopt.results.schedule import Schedule
from cpmopt.support.errors import refuse

_TEXTS = {".csv": "csv", ".json": "json", ".md": "markdown", ".txt": "table"}
_PICTURES = (".svg", ".png", ".pdf")
_SCHEDULES, _PLANS = ("gantt", "network"), ("changes", "gantt", "network")
# Each command's pictures, the natural one first.
CHARTS = {
    "schedule": _SCHEDULES,
    "explain": _SCHEDULES,
    "crash": _PLANS,
    "crew": _PLANS,
    "supervise": _PLANS,
    "check": ("checks", "gantt", "network"),
    "resources": ("histogram", "s-curve"),
    "level": ("goal", "histogram", *_PLANS),
    **dict.fromkeys(("allocate", "flow", "lp"), ("quantities",)),
    "curve": ("curve",),
    "batch": ("scenarios",),
}


PLANNERS = ("schedule", "crash", "crew", "supervise", "level")


def endings(command: str) -> list[str]:
    more = [".xml", ".xer"] if command in PLANNERS else [".xml"] * (command == "batch")
    return [".xlsx", ".html", *_PICTURES, *_TEXTS, *more]


def check_origin(paths: Iterable[str], subject: object) -> None:
    origin = getattr(subject, "origin", None)
    refuse(
        f"{path}: a plan can be written back only into the P6 file that it came from. Use .xml."
        for path in paths
        if path.lower().endswith(".xer") and not (origin and origin.program == "P6")
    )


def contents(result: Result, path: str, view: View) -> tuple[bytes | None, list[str]]:
    """The file's bytes if it has any, and notices. Libraries load only for their own files."""
    ending, chart = Path(path).suffix.lower(), view.chart or CHARTS[result.command][0]
    if ending == ".xlsx":
        from cpmopt.reports.workbook.book import workbook

        return workbook(result, view), []
    if ending in _PICTURES:
        from cpmopt.reports.charts.files import picture

        return picture(result, describe(result, view), chart, view, ending[1:])
    if ending == ".html":
        from cpmopt.reports.html.page import page

        charts = list(CHARTS["resources"]) if result.command == "resources" else [chart]
        return page(result, describe(result, view), charts, view), []
    if ending in (".xml", ".xer") and isinstance(result, Schedule):
        return _exchanged(result, ending)
    text = render(result, _TEXTS.get(ending, "junit"), view, Screen(clip=False))
    return text.encode("utf-8", "backslashreplace"), []


def _exchanged(schedule: Schedule, ending: str) -> tuple[bytes | None, list[str]]:
    from cpmopt.reports.export.ms_project import ms_project
    from cpmopt.reports.export.xer import xer

    timing = schedule.timing
    if timing is None:
        return None, [f"There is no plan, so no {ending} file was written."]
    origin = timing.project.origin
    return xer(timing, origin) if ending == ".xer" and origin else ms_project(schedule, timing)
