"""Any result as one HTML file that needs nothing else."""

import re
from dataclasses import replace
from importlib.resources import files
from typing import Any

from jinja2 import Environment
from markupsafe import Markup

from cpmopt.model.project import Activity
from cpmopt.reports.charts.files import picture
from cpmopt.reports.describe.curves import shown_points
from cpmopt.reports.document import Document, Listing, View, days, money, visible
from cpmopt.results.base import Result
from cpmopt.results.plans import Curve, Point
from cpmopt.support.version import __version__


def page(result: Result, document: Document, charts: list[str], view: View) -> bytes:
    """The page of a document, with the named charts above its tables."""
    # The page has the title and the lead already.
    bare = replace(document, title="", lead="", facts=())
    pictures = [picture(result, bare, chart, view, "svg") for chart in charts]
    curve = None
    if isinstance(result, Curve) and result.best:
        curve = _curve(result, result.best)

    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["visible"] = visible
    text = environment.from_string(_asset("page.html")).render(
        document=document,
        notices=result.notices,
        charts=[_inline(svg) for svg, _ in pictures],
        tables=list(map(_table, document.listings)),
        curve=curve,
        style=Markup(_asset("page.css")),
        script=Markup(_asset("page.js")),
        version=__version__,
    )
    return text.encode("utf-8", "xmlcharrefreplace")


def _asset(name: str) -> str:
    return (files("cpmopt.reports.html") / "assets" / name).read_text("utf-8")


def _inline(svg: bytes) -> Markup:
    """A picture as an element of the page. Matplotlib has escaped its text."""
    text = svg.decode()
    opening = re.search(r'<svg [^>]*(viewBox="[^"]*")[^>]*>', text)
    assert opening

    # Its style rule would spill over the whole page.
    body = re.sub(r"<style .*?</style>", "", text[opening.end() :], count=1, flags=re.DOTALL)
    return Markup(f'<svg role="img" {opening[1]}>{body}')


def _table(listing: Listing) -> dict[str, Any]:
    return {
        "listing": listing,
        "rows": listing.rows(),
        "numeric": [at for at, field in enumerate(listing.fields, 1) if field.numeric],
    }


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
