"""All of a project's links together, as its tables state them and a scenario changes them."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from cpmopt.model.calendar import Calendar
from cpmopt.model.project import Link
from cpmopt.readers.build.calendars import Calendars
from cpmopt.readers.build.logic.links import (
    Events,
    LinkMaker,
    arrow_links,
    listed_links,
    parse_lag_rule,
    table_links,
)
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.source import Source
from cpmopt.readers.settings import setting
from cpmopt.readers.tables.table import table_unit
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.links import Reference, Resolver
from cpmopt.readers.values.numbers import BadValueError
from cpmopt.support.wording import listed, quoted


class _Edit(NamedTuple):
    """A scenario's add_link or drop_link, with its ids found."""

    kind: str
    text: str
    before: int
    after: Reference

    def names(self, link: Link) -> bool:
        """Whether it names this link. Without a type it names every link between its rows."""
        has_ends = link.before == self.before and link.after == self.after.row
        return has_ends and self.after.type in (None, link.type)


def project_links(
    source: Source,
    values: Values,
    ids: Sequence[str],
    names: Sequence[str],
    calendars: Calendars,
    of_rows: Sequence[Calendar],
    events: Sequence[Events] | None,
) -> list[Link]:
    """The links between the rows of the activity table, summaries among them."""
    table, diagnostics = values.table, values.diagnostics
    unit = table_unit(table).removeprefix("e")
    codes = set(table.cells("wbs")) if "wbs" in table else set()
    resolver = Resolver(ids, names, diagnostics, unit, wbs_codes=codes)
    rule = setting(source.settings, "lag_calendar", partial(parse_lag_rule, calendars), diagnostics)
    maker = LinkMaker(calendars, of_rows, rule or "predecessor")

    predecessors = listed_links(values, "predecessors", resolver, maker)
    successors = listed_links(values, "successors", resolver, maker)
    tabled: list[Link] = []
    for each in source.links:
        tabled += table_links(Values(each, diagnostics), resolver, maker)
    _note_assumptions(source, unit, diagnostics)

    links = predecessors or successors
    if tabled or (predecessors and successors):
        links = _merged([tabled, predecessors, successors], ids, diagnostics)
    if events:
        links = list(dict.fromkeys([*arrow_links(events, table.grid.label), *links]))

    edits = _edits(source, resolver, diagnostics)
    return _edited(links, edits, maker, diagnostics, has_arrows=bool(events))


def _note_assumptions(source: Source, unit: str, diagnostics: Diagnostics) -> None:
    """Say if bare lags are not in days, and if nothing gives any link."""
    table = source.activities
    if unit != "day":
        diagnostics.caveat(f"Durations are in {unit}s, and so is any lag or bound without a unit.")

    linking = table.columns.keys() & {"predecessors", "successors", "from"}
    if not linking and not source.links and len(table) > 1:
        notice = "No column gives predecessors, so nothing waits for anything."
        if table.extras:
            notice += " If one does, give --column predecessors=HEADER, or successors=HEADER."
        diagnostics.caveat(notice)


def _merged(
    groups: Sequence[Sequence[Link]], ids: Sequence[str], diagnostics: Diagnostics
) -> list[Link]:
    """The links of several places, each once. A bare id may stand for an earlier typed link."""
    links: dict[Link, None] = {}
    for group in groups:
        pairs = {(link.before, link.after) for link in links}
        overruled = []
        for link in group:
            if not link.is_plain or (link.before, link.after) not in pairs:
                links[link] = None
            elif link not in links:
                overruled.append(f"{ids[link.before]} to {ids[link.after]}")

        if overruled:
            diagnostics.notice(
                f"Listed bare in one place and with a type or lag in another, which was taken: "
                f"{listed(overruled)}. For both links, write the FS one there too."
            )
    return list(links)


def check_link_edits(source: Source) -> None:
    """Refuse an edit whose ids are unknown, without building the project."""
    diagnostics = Diagnostics()
    table = source.activities
    _edits(source, Resolver(table.cells("id"), table.cells("name"), diagnostics), diagnostics)
    diagnostics.stop_at_problems()


def _edits(source: Source, resolver: Resolver, diagnostics: Diagnostics) -> list[_Edit]:
    """The scenario's edits of links, without those that are reported as faulty."""
    edits = []
    for kind, text in source.link_edits:
        before, sign, after = text.replace("->", ">").partition(">")
        try:
            references = resolver.references(after.strip()) if sign else []
            if len(references) != 1:
                raise BadValueError("is no link. Write A > B, or with a type and lag A > B SS+2.")
            edits.append(_Edit(kind, text, resolver.row(before.strip()), references[0]))
        except BadValueError as error:
            diagnostics.problems.append(f"{kind} {quoted(text)}: a part of it {error}")
    return edits


def _edited(
    links: list[Link],
    edits: Sequence[_Edit],
    maker: LinkMaker,
    diagnostics: Diagnostics,
    *,
    has_arrows: bool,
) -> list[Link]:
    for edit in edits:
        if edit.kind == "add_link":
            links.append(maker.link(edit.before, edit.after.row, edit.after.type, edit.after.lag))
            continue

        kept = [link for link in links if not edit.names(link)]
        if has_arrows or len(kept) == len(links):
            fault = (
                "cannot change an arrow diagram" if has_arrows else "names no link of the project"
            )
            diagnostics.problems.append(
                f"{edit.kind} {quoted(edit.text)} {fault}. Remove the edit."
            )
        links = kept
    return links
