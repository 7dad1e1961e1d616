"""Any result as one HTML file that needs nothing else."""

import re
from collections.abc import Sequence
from dataclasses import replace
from importlib.resources import files
from typing import Any

from jinja2 import Environment, Template
from markupsafe import Markup, escape

from cpmopt.model.project import Activity
from cpmopt.reports.describe.curves import shown_points
from cpmopt.reports.document import Document, Field, Listing, TitleBlock, View, days, money, visible
from cpmopt.reports.html.bars import bar_chart
from cpmopt.results.base import Result
from cpmopt.results.plans import Curve, Point
from cpmopt.results.schedule import Schedule
from cpmopt.support.version import __version__

BAR_CHARTS = ("gantt", "changes")  # the page draws these itself
FIRST_ROWS = 200  # a longer table opens on so many, as a browser is slow to lay out thousands
SHORT_TEXT = 24  # a column without longer texts keeps each on one line
_DATE = re.compile(r"(?:\b[A-Z][a-z]{2} )?\b\d{4}-\d\d-\d\d(?: \d\d:\d\d)?")


def page(result: Result, document: Document, charts: list[str], view: View) -> bytes:
    """The page of a document, with the named charts above its tables."""
    bars = None
    if isinstance(result, Schedule) and (view.chart is None or view.chart in BAR_CHARTS):
        bars = bar_chart(result, view, with_before=view.chart != "gantt")
    if bars:
        charts = [chart for chart in charts if chart not in BAR_CHARTS]
    curve = None
    if isinstance(result, Curve) and result.best:
        curve = _curve(result, result.best)

    block = document.block.entries()
    text = _template().render(
        document=document,
        block=block,
        facts=[fact for fact in document.facts if fact not in block],
        charts=[_picture(result, document, chart, view) for chart in charts],
        bars=bars,
        tables=list(map(_table, document.listings)),
        first_rows=FIRST_ROWS,
        curve=curve,
        version=__version__,
    )
    return text.encode("utf-8", "xmlcharrefreplace")


def _template() -> Template:
    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(visible=visible, prose=_prose)
    environment.globals["asset"] = lambda name: Markup(_asset(name))
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.from_string(_asset("page.html"))


def _prose(text: str) -> Markup:
    """Text that may wrap, though not within a date."""
    return Markup(_DATE.sub(r'<span class="date">\g<0></span>', str(escape(visible(text)))))


def _asset(name: str) -> str:
    return (files("cpmopt.reports.html") / "assets" / name).read_text("utf-8")


def _picture(result: Result, document: Document, chart: str, view: View) -> Markup:
    """A picture as an element of the page. Matplotlib has escaped its text."""
    from cpmopt.reports.charts.files import picture

    # The page has the rest already, but an axis of money names its currency.
    block = TitleBlock(currency=document.block.currency)
    bare = replace(document, title="", lead="", facts=(), block=block, notes=())
    svg, _ = picture(result, bare, chart, view, "svg")
    text = svg.decode()
    opening = re.search(r'<svg [^>]*(viewBox="[^"]*")[^>]*>', text)
    assert opening

    # Its style rule would spill over the whole page.
    body = re.sub(r"<style .*?</style>", "", text[opening.end() :], count=1, flags=re.DOTALL)
    # A tall picture prints over several pages, as it could not be read on one.
    width, height = map(float, opening[1].strip('"').split()[-2:])
    shape = "tall" if height > width else "wide"
    return Markup(f'<svg role="img" class="{shape}" {opening[1]}>{body}')


def _table(listing: Listing) -> dict[str, Any]:
    return {
        "listing": listing,
        "rows": list(zip(*map(_cells, listing.fields), strict=True)),
        "wrapping": [at for at, field in enumerate(listing.fields, 1) if _wraps(field)],
        "numeric": [at for at, field in enumerate(listing.fields, 1) if field.numeric],
    }


def _wraps(field: Field) -> bool:
    return field.kind in ("id", "text") and any(len(text) > SHORT_TEXT for text in field.texts())


def _cells(field: Field) -> Sequence[str]:
    return list(map(_prose, field.texts())) if _wraps(field) else field.texts()


def _curve(curve: Curve, best: Point) -> dict[str, Any]:
    """What the page needs to work out each point's plan from the changes that lead to it."""
    points = shown_points(curve)
    changed = {change.id for point in points for change in point.changes}
    activities = [each for each in curve.project.activities if each.id in changed]
    numbers = {activity.id: at for at, activity in enumerate(activities)}
    return {
        "best": points.index(best),
        "crews": curve.quantity.chooses_crews,
        "activities": list(map(_activity, activities)),
        "points": [_point(point, numbers) for point in points],
    }


def _activity(activity: Activity) -> list[Any]:
    """Its id, name, days and crew. The script takes lists, which keep the page small."""
    duration = activity.duration and activity.duration / activity.calendar.day_minutes
    return [visible(activity.id), visible(activity.name), duration, activity.estimate.crew]


def _point(point: Point, numbers: dict[str, int]) -> dict[str, Any]:
    outcome = point.status if point.total is None else money(point.total)
    return {
        "label": f"{days(point.deadline)}: {outcome}",
        "possible": point.total is not None,
        "changes": [[numbers[each.id], each.duration, each.crew] for each in point.changes],
    }
