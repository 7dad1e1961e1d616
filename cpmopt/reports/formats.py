"""A result as the kind of file that a name's ending asks for."""

from pathlib import Path

from cpmopt.model.results import Result
from cpmopt.reports.document import Screen, View
from cpmopt.reports.render import describe, render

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
    "curve": ("curve",),
    "batch": ("scenarios",),
}


def endings(command: str) -> list[str]:
    return [".xlsx", ".html", *_PICTURES, *_TEXTS, *[".xml"] * (command == "batch")]


def contents(result: Result, path: str, view: View) -> tuple[bytes, list[str]]:
    """The file's bytes, and notices. Each library is loaded only for its own kind of file."""
    ending, chart = Path(path).suffix.lower(), view.chart or CHARTS[result.command][0]
    if ending == ".xlsx":
        from cpmopt.reports.workbook import workbook

        return workbook(result, view), []
    if ending in _PICTURES:
        from cpmopt.reports.charts.files import picture

        return picture(result, describe(result, view), chart, view, ending[1:])
    if ending == ".html":
        from cpmopt.reports.page import page

        return page(result, describe(result, view), [chart], view), []
    text = render(result, _TEXTS.get(ending, "junit"), view, Screen(clip=False))
    return text.encode("utf-8", "backslashreplace"), []
