"""All of a project's links together, as its tables state them and a scenario changes them."""

from collections.abc import Sequence

from cpmopt.model.calendar import Calendar
from cpmopt.model.project import Link
from cpmopt.readers.build.calendars import Calendars
from cpmopt.readers.build.links import LinkMaker, arrow_links, listed_links, table_links
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.source import Source
from cpmopt.readers.settings import setting
from cpmopt.readers.tables.table import table_unit
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.links import Reference, Resolver
from cpmopt.readers.values.numbers import BadValueError
from cpmopt.support.wording import listed, quoted


def project_links(
    source: Source,
    rows: Values,
    ids: Sequence[str],
    names: Sequence[str],
    calendars: Calendars,
    of_rows: Sequence[Calendar],
    events: Sequence[tuple[str, str]] | None,
) -> list[Link]:
    table, diagnostics = rows.table, rows.diagnostics
    unit = table_unit(table).removeprefix("e")
    resolver = Resolver(ids, names, diagnostics, unit)
    resolver.codes = set(table.cells("wbs") if "wbs" in table else ())
    rule = LinkMaker(calendars, of_rows, "predecessor").rule
    chosen = setting(source.settings, "lag_calendar", rule, diagnostics)
    maker = LinkMaker(calendars, of_rows, chosen or "predecessor")
    groups = [listed_links(rows, name, resolver, maker) for name in ("predecessors", "successors")]
    stated = [
        link
        for each in source.links
        for link in table_links(Values(each, diagnostics), resolver, maker)
    ]
    if unit != "day":
        diagnostics.notice(f"Durations are in {unit}s, and so is any lag or bound without a unit.")
    linking = table.columns.keys() & {"predecessors", "successors", "from"}
    if not linking and not source.links and len(ids) > 1:
        advice = " If one does, give --column predecessors=HEADER, or successors=HEADER."
        fact = "No column gives predecessors, so nothing waits for anything."
        diagnostics.notice(fact + advice if table.extras else fact)
    several = stated or sum(map(bool, groups)) > 1
    links = _merged([stated, *groups], ids, diagnostics) if several else max(groups, key=len)
    if events:
        links = list(dict.fromkeys([*arrow_links(events, table.grid.label), *links]))
    for kind, text, before, (after, link_type, lag) in _edits(source, resolver, diagnostics):
        if kind == "add_link":
            links.append(maker.link(before, after, link_type, lag))
            continue
        kept = [k for k in links if k[:2] != (before, after) or link_type not in (None, k.type)]
        if len(kept) == len(links) or events:
            fault = "cannot change an arrow diagram" if events else "names no link of the project"
            diagnostics.problems.append(f"{kind} {quoted(text)} {fault}. Remove the edit.")
        links = kept
    return links


def _edits(
    source: Source, resolver: Resolver, diagnostics: Diagnostics
) -> list[tuple[str, str, int, Reference]]:
    edits = []
    for kind, text in source.link_edits:
        before, sign, after = text.replace("->", ">").partition(">")
        try:
            references = resolver.references(after.strip()) if sign else []
            if len(references) != 1:
                raise BadValueError("is no link. Write A > B, or with a type and lag A > B SS+2.")
            edits.append((kind, text, resolver.row(before.strip()), references[0]))
        except BadValueError as error:
            diagnostics.problems.append(f"{kind} {quoted(text)}: a part of it {error}")
    return edits


def check_link_edits(source: Source) -> None:
    """Refuse an edit whose ids are unknown, without building the project."""
    diagnostics, table = Diagnostics(), source.activities
    _edits(source, Resolver(table.cells("id"), table.cells("name"), diagnostics), diagnostics)
    diagnostics.stop_at_problems()


def _merged(
    groups: Sequence[Sequence[Link]], ids: Sequence[str], diagnostics: Diagnostics
) -> list[Link]:
    """One link may be stated in several places, and a bare id may stand for a typed link."""
    links: dict[Link, None] = {}
    for group in groups:
        pairs = {(link.before, link.after) for link in links}
        bare = {link for link in group if link[2:] == ("FS", None) and link[:2] in pairs}
        if pairs_only := [
            f"{ids[k.before]} to {ids[k.after]}" for k in group if k in bare and k not in links
        ]:
            diagnostics.notice(
                f"Listed bare in one place and with a type or lag in another, which was taken: "
                f"{listed(pairs_only)}. For both links, write the FS one there too."
            )
        links.update(dict.fromkeys(link for link in group if link not in bare))
    return list(links)
