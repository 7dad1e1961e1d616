"""A result's picture as SVG, PNG or PDF."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.figure import Figure

from cpmopt.analysis.profiles import usage
from cpmopt.reports.charts.bars import bar_chart
from cpmopt.reports.charts.canvas import style
from cpmopt.reports.charts.costs import curve_chart
from cpmopt.reports.charts.diffs import diff_chart
from cpmopt.reports.charts.forecasts import forecast_chart
from cpmopt.reports.charts.gantt.pages import gantt
from cpmopt.reports.charts.network import network
from cpmopt.reports.charts.resources import histograms, s_curves, target_chart
from cpmopt.reports.charts.scenarios import scenario_chart
from cpmopt.reports.charts.sheet import Printed, Sheet, note_pages
from cpmopt.reports.describe.schedules import chosen_rows
from cpmopt.reports.document import Document, View
from cpmopt.results.audit import Audit
from cpmopt.results.base import Result
from cpmopt.results.comparison import Comparison
from cpmopt.results.diff import Diff
from cpmopt.results.explanation import Explanation
from cpmopt.results.forecast import Forecast
from cpmopt.results.plans import Curve, Plan
from cpmopt.results.schedule import Schedule
from cpmopt.results.supply import Supply
from cpmopt.results.usage import Usage

DOTS = 130  # an inch
MOST_DOTS = 16_000  # along a side
# Without a date or a tool's name, the same result gives the same bytes.
_BARE = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": "cpmopt"},
}


def figures(
    result: Result, document: Document, chart: str, view: View, *, paged: bool
) -> Iterator[Figure]:
    """The named chart of a result. Only a `paged` one may be more than one figure."""
    if not paged:
        yield from _figures(result, document, chart, view)
        return
    printed = Printed(**vars(document))
    yield from _figures(result, printed, chart, view)
    yield from note_pages(printed)


def _figures(result: Result, document: Document, chart: str, view: View) -> Iterator[Figure]:
    if isinstance(result, Usage):
        yield from _usage_figures(result, document, chart)
    elif isinstance(result, Plan):
        yield from _plan_figures(result, document, chart, view)
    elif isinstance(result, Schedule):
        yield from _schedule_figures(result, document, chart, _rows(result, view), view)
    elif isinstance(result, Explanation):
        yield from _explanation_figures(result, document, chart, view)
    elif isinstance(result, Audit):
        yield from _audit_figures(result, document, chart, view)
    else:
        yield _one_figure(result, document, chart)


def _one_figure(result: Result, document: Document, chart: str) -> Figure:
    if isinstance(result, Curve) and result.best:
        return curve_chart(result, document)
    if isinstance(result, Diff):
        return diff_chart(result, document, chart)
    if isinstance(result, Forecast):
        return forecast_chart(result, document, chart)
    if isinstance(result, Supply) and result.objective is not None:
        return _quantities(result, document)
    if isinstance(result, Comparison):
        return scenario_chart(result, document)
    return _nothing(document)


def _nothing(document: Document) -> Figure:
    return Sheet(document, 0, note="There is nothing to draw.").figure


def _rows(schedule: Schedule, view: View) -> list[int]:
    return chosen_rows(schedule.columns, view, "start")


def _schedule_figures(
    schedule: Schedule, document: Document, chart: str, rows: list[int], view: View
) -> Iterator[Figure]:
    if not rows:
        yield _nothing(document)
    elif chart == "network":
        yield from network(schedule, document, rows)
    elif chart == "changes" and isinstance(schedule, Plan):
        yield from gantt(schedule, document, rows, view, schedule.times_before)
    else:
        yield from gantt(schedule, document, rows, view, None)


def _plan_figures(plan: Plan, document: Document, chart: str, view: View) -> Iterator[Figure]:
    if chart == "goal" and plan.fit:
        yield target_chart(plan, document)
    elif chart in ("goal", "histogram") and plan.unlevelled and plan.peak:
        after = usage(plan, "day")
        before = usage(plan.unlevelled, "day")
        yield from histograms(after, document, before, plan.limits)
    else:
        yield from _schedule_figures(plan, document, chart, _rows(plan, view), view)


def _explanation_figures(
    explanation: Explanation, document: Document, chart: str, view: View
) -> Iterator[Figure]:
    schedule = explanation.schedule
    chain = {step.id for step in explanation.steps}
    rows = [row for row in _rows(schedule, view) if schedule.columns["id"][row] in chain]
    # A chain is read in its own order, which an outline would break up.
    yield from _schedule_figures(schedule, document, chart, rows, View(sort="start"))


def _audit_figures(audit: Audit, document: Document, chart: str, view: View) -> Iterator[Figure]:
    if chart != "checks":
        rows = _rows(audit.schedule, view)
        yield from _schedule_figures(audit.schedule, document, chart, rows, view)
        return

    counts = [
        (f"{check.number} {check.title} ({check.status})", len(check.offenders))
        for check in audit.checks
        if check.status != "not assessed"
    ]
    yield bar_chart(document, "Offending activities and links", counts)


def _usage_figures(use: Usage, document: Document, chart: str) -> Iterator[Figure]:
    if chart == "s-curve" or not use.peak:
        yield s_curves(use, document)
    else:
        yield from histograms(use, document, None, use.project.limits)


def _quantities(supply: Supply, document: Document) -> Figure:
    columns = supply.quantity_columns
    amounts = zip(columns["id"], columns["quantity"], strict=True)
    used = [(name, quantity) for name, quantity in amounts if quantity]
    return bar_chart(document, "Quantities", used)


def picture(
    result: Result, document: Document, chart: str, view: View, form: str
) -> tuple[bytes, list[str]]:
    """The named chart as a file of the form "svg", "png" or "pdf", and notices."""
    file = io.BytesIO()
    with _drawing() as caught:
        pages = figures(result, document, chart, view, paged=form == "pdf")
        if form == "pdf":
            _save_pdf(pages, file)
        else:
            figure = next(pages)
            dots = min(DOTS, MOST_DOTS / max(figure.get_size_inches()))
            figure.savefig(file, format=form, dpi=dots, metadata=_BARE[form])

    notices = []
    if form != "svg" and any(map(_is_missing_glyph, caught)):
        notices.append(
            "No installed font has every character of the names. SVG and HTML show them."
        )
    return file.getvalue(), notices


@contextmanager
def _drawing() -> Iterator[list[warnings.WarningMessage]]:
    """Draw in our own style, whatever the user's settings, and collect the warnings."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    with warnings.catch_warnings(record=True) as caught, matplotlib.rc_context():
        warnings.simplefilter("always")
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(style())
        yield caught


def _is_missing_glyph(warning: warnings.WarningMessage) -> bool:
    # Matplotlib gives this warning no class of its own, so only its words tell it apart.
    return "missing from" in str(warning.message)


def _save_pdf(pages: Iterator[Figure], file: io.BytesIO) -> None:
    from matplotlib.backends.backend_pdf import PdfPages

    with PdfPages(file, metadata=_BARE["pdf"]) as pdf:
        for page in pages:
            pdf.savefig(page)
