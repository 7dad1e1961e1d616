"""What a batch says, for people and as JUnit XML."""

from cpmopt.reports.document import Document, Field, Listing, View, days, money, visible
from cpmopt.results.base import to_columns
from cpmopt.results.comparison import Comparison, Row


def _outcome(row: Row) -> str:
    return "failed" if row.exit_code == 5 else row.status or "ok"


def _trouble(row: Row) -> str:
    return row.error or "It does not meet: " + ("; ".join(row.failed) or "its checks")


def describe_comparison(comparison: Comparison, view: View) -> Document:
    rows = comparison.scenarios
    columns = to_columns(rows, Row)
    fields = [
        Field("Scenario", columns["name"], "text"),
        Field("Command", columns["command"], "id", spare=2),
        Field("Status", list(map(_outcome, rows)), "id"),
        Field("Days", columns["duration"]),
        Field("Days +/-", columns["duration_change"], signed=True),
        Field("Finish", columns["finish_date"], "finish", spare=1),
        Field("Objective", columns["objective"], "money"),
        Field("Objective +/-", columns["objective_change"], "money", signed=True),
        Field("Gap", [row.gap or None for row in rows], "percent"),
    ]
    known = [each for each in fields if each.filled]
    listings = [Listing("Scenarios", known, columns["best"], "the best of its kind")] * bool(rows)
    troubled = [row for row in rows if row.exit_code]
    tally = f"{len(rows):,}" + f", of which {len(troubled):,} failed or had no answer" * bool(
        troubled
    )
    facts = [
        ("Scenarios", tally),
        *[("Baseline", comparison.baseline or "")] * bool(comparison.baseline),
    ]
    remarks = [(row.name, _trouble(row)) for row in troubled]
    lead = " ".join(_best(row) for row in rows if row.best)
    return Document(f"Batch {comparison.title}", lead, facts, listings, remarks=remarks)


def _best(row: Row) -> str:
    if row.objective is None:
        return f"The shortest is '{row.name}', at {days(row.duration or 0)}."
    time = "" if row.duration is None else f" in {days(row.duration)}"
    return f"The best {row.measure} is {money(row.objective)}{time}: '{row.name}'."


def junit(comparison: Comparison) -> str:
    """No times are given, so that the same inputs give the same bytes."""
    from xml.etree import ElementTree

    rows = comparison.scenarios
    errors = sum(row.status == "error" for row in rows)
    failures = sum(bool(row.exit_code) for row in rows) - errors
    counts = {"tests": str(len(rows)), "failures": str(failures), "errors": str(errors)}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", {"name": visible(comparison.title), **counts})
    for row in rows:
        case = ElementTree.SubElement(
            suite, "testcase", classname=row.command, name=visible(row.name)
        )
        if row.exit_code:
            tag, text = "error" if row.status == "error" else "failure", visible(_trouble(row))
            ElementTree.SubElement(case, tag, message=text, type=_outcome(row)).text = text
        summary = f"objective={row.objective} duration={row.duration} input_hash={row.input_hash}"
        ElementTree.SubElement(case, "system-out").text = summary
    ElementTree.indent(root)
    return ElementTree.tostring(root, "utf-8", xml_declaration=True).decode() + "\n"  # type: ignore[no-any-return]
