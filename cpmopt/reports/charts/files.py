"""A result's picture as SVG, PNG or PDF."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.figure import Figure

from cpmopt.analysis.profiles import usage
from cpmopt.reports.charts.canvas import Sheet, style
from cpmopt.reports.charts.costs import bar_chart, curve_chart, scenario_chart
from cpmopt.reports.charts.gantt import gantt
from cpmopt.reports.charts.network import network
from cpmopt.reports.charts.resources import histograms, s_curves, target_chart
from cpmopt.reports.describe.schedules import chosen_rows
from cpmopt.reports.document import Document, View
from cpmopt.results.audit import Audit
from cpmopt.results.base import Result
from cpmopt.results.comparison import Comparison
from cpmopt.results.explanation import Explanation
from cpmopt.results.plans import Curve, Plan
from cpmopt.results.schedule import Schedule
from cpmopt.results.supply import Supply
from cpmopt.results.usage import Usage

DOTS, MOST_DOTS = 130, 16_000
# Without a date or a tool's name, the same result gives the same bytes.
_BARE = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": "cpmopt"},
}


def figures(
    result: Result, document: Document, chart: str, view: View, *, paged: bool
) -> Iterator[Figure]:
    rows: list[int] = []
    schedule = result.schedule if isinstance(result, Explanation | Audit) else result
    if isinstance(schedule, Schedule):
        rows = chosen_rows(schedule.columns, view, "start")
        if isinstance(result, Explanation):
            chain = {step.id for step in result.steps}
            rows = [row for row in rows if schedule.columns["id"][row] in chain]
    if isinstance(result, Curve) and result.best:
        yield curve_chart(result, document)
    elif isinstance(result, Audit) and chart == "checks":
        checks = [each for each in result.checks if each.status != "not assessed"]
        counts = [(f"{c.number} {c.title} ({c.status})", len(c.offenders)) for c in checks]
        yield bar_chart(document, "Offending activities and links", counts)
    elif isinstance(result, Usage) and chart == "s-curve":
        yield s_curves(result, document)
    elif isinstance(result, Usage):
        yield from histograms(result, document, None, result.project.limits, paged=paged)
    elif isinstance(result, Plan) and result.fit and chart == "goal":
        yield target_chart(result, document)
    elif (
        isinstance(result, Plan)
        and result.unlevelled
        and result.peak
        and chart in ("goal", "histogram")
    ):
        after, unlevelled = usage(result, "day"), usage(result.unlevelled, "day")
        yield from histograms(after, document, unlevelled, result.limits, paged=paged)
    elif isinstance(result, Supply) and result.objective is not None:
        amounts = zip(
            result.quantity_columns["id"], result.quantity_columns["quantity"], strict=True
        )
        yield bar_chart(document, "Quantities", [each for each in amounts if each[1]])
    elif isinstance(result, Comparison):
        yield scenario_chart(result, document)
    elif not isinstance(schedule, Schedule) or not rows:
        yield Sheet(document, 0, note="There is nothing to draw.").figure
    elif chart == "network":
        yield from network(schedule, document, rows, paged=paged)
    else:
        before = getattr(schedule, "times_before", None) if chart == "changes" else None
        yield from gantt(schedule, document, rows, before, paged=paged)


@contextmanager
def _drawing(notices: list[str]) -> Iterator[None]:
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    with warnings.catch_warnings(record=True) as caught, matplotlib.rc_context():
        warnings.simplefilter("always")
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(style())
        yield
    if any("missing from" in str(each.message) for each in caught):
        notices.append(
            "No installed font has every character of the names. SVG and HTML show them."
        )


def picture(
    result: Result, document: Document, chart: str, view: View, form: str
) -> tuple[bytes, list[str]]:
    """The file, and notices."""
    file, notices = io.BytesIO(), list[str]()
    with _drawing([] if form == "svg" else notices):
        pages = figures(result, document, chart, view, paged=form == "pdf")
        if form == "pdf":
            from matplotlib.backends.backend_pdf import PdfPages

            with PdfPages(file, metadata=_BARE[form]) as pdf:
                for page in pages:
                    pdf.savefig(page)
        else:
            figure = next(pages)
            dots = min(DOTS, MOST_DOTS / max(figure.get_size_inches()))
            figure.savefig(file, format=form, dpi=dots, metadata=_BARE[form])
    return file.getvalue(), notices
