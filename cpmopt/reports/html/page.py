"""Any result as one HTML file that needs nothing else."""

import re
from dataclasses import replace
from importlib.resources import files
from typing import Any

from jinja2 import Environment
from markupsafe import Markup

from cpmopt.reports.charts.files import picture
from cpmopt.reports.describe.curves import shown_points
from cpmopt.reports.document import Document, Listing, View, days, money, visible
from cpmopt.results.base import Result
from cpmopt.results.plans import Curve
from cpmopt.support.version import __version__


def page(result: Result, document: Document, charts: list[str], view: View) -> bytes:
    assets = files("cpmopt.reports.html") / "assets"
    template, style, script = (
        (assets / f"page.{end}").read_text("utf-8") for end in ("html", "css", "js")
    )
    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["visible"] = visible
    # The page has the title and the lead already.
    bare = replace(document, title="", lead="", facts=())
    text = environment.from_string(template).render(
        document=document,
        notices=result.notices,
        charts=[_inline(picture(result, bare, chart, view, "svg")[0]) for chart in charts],
        tables=list(map(_table, document.listings)),
        curve=_curve(result) if isinstance(result, Curve) and result.best else None,
        style=Markup(style),
        script=Markup(script),
        version=__version__,
    )
    return text.encode("utf-8", "xmlcharrefreplace")


def _inline(svg: bytes) -> Markup:
    """Matplotlib has escaped the text. Its style rule would spill over the whole page."""
    text = svg.decode()
    opening = re.search(r'<svg [^>]*(viewBox="[^"]*")[^>]*>', text)
    assert opening
    body = re.sub(r"<style .*?</style>", "", text[opening.end() :], count=1, flags=re.DOTALL)
    return Markup(f'<svg role="img" {opening[1]}>{body}')


def _table(listing: Listing) -> dict[str, Any]:
    return {
        "listing": listing,
        "rows": zip(*(field.texts() for field in listing.fields), strict=True),
        "numeric": [at for at, field in enumerate(listing.fields, 1) if field.numeric],
    }


def _curve(curve: Curve) -> dict[str, Any]:
    """What the page needs to work out each point's plan from the changes that lead to it."""
    points = shown_points(curve)
    changed = {change.id for point in points for change in point.changes}
    activities = [each for each in curve.project.activities if each.id in changed]
    number = {activity.id: at for at, activity in enumerate(activities)}
    return {
        "best": points.index(curve.best) if curve.best else 0,
        "crews": curve.minimised != "cost",
        "activities": [
            [
                visible(a.id),
                visible(a.name),
                a.duration and a.duration / a.calendar.day_minutes,
                a.estimate.crew,
            ]
            for a in activities
        ],
        "points": [
            {
                "label": f"{days(point.deadline)}: "
                + (point.status if point.total is None else money(point.total)),
                "possible": point.total is not None,
                "changes": [[number[each.id], each.duration, each.crew] for each in point.changes],
            }
            for point in points
        ],
    }
