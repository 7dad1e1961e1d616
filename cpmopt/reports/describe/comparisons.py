"""What a batch says, for people and as JUnit XML."""

from collections.abc import Sequence

from cpmopt.reports.document import (
    Document,
    Field,
    Listing,
    View,
    day_name,
    days,
    last_day,
    money,
    visible,
)
from cpmopt.results.base import to_columns
from cpmopt.results.comparison import TIME_MEASURES, Comparison, Row, are_dated
from cpmopt.results.exit_codes import FAILED


def describe_comparison(comparison: Comparison, view: View) -> Document:
    rows = comparison.scenarios
    troubled = [row for row in rows if row.exit_code]

    tally = f"{len(rows):,}"
    if troubled:
        tally += f", of which {len(troubled):,} failed or had no answer"
    facts = [("Scenarios", tally)]
    if comparison.baseline:
        facts.append(("Baseline", comparison.baseline))

    lead = " ".join(_best(row, rows) for row in rows if row.best)
    listings = [_scenario_table(rows)] if rows else []
    remarks = [(row.name, _trouble(row)) for row in troubled]
    return Document(comparison.title, lead, facts, listings, remarks=remarks)


def _scenario_table(rows: Sequence[Row]) -> Listing:
    columns = to_columns(rows, Row)
    fields = [
        Field("Scenario", columns["name"], "text"),
        Field("Command", columns["command"], "id", spare=2),
        Field("Status", list(map(_outcome, rows)), "id"),
        Field("Days", columns["duration"]),
        *_time_fields(rows),
        Field("Slip", columns["slip"], signed=True),
        Field("P80 days", columns["p80_duration"]),
        Field("On time", columns["on_time"], "percent"),
        Field("Objective", columns["objective"], "money"),
        Field("Objective +/-", columns["objective_change"], "money", signed=True),
        Field("Gap", [row.extra_gap or row.gap or None for row in rows], "percent"),
    ]
    filled = [field for field in fields if field.filled]
    return Listing("Scenarios", filled, columns["best"], "the best of its kind")


def _time_fields(rows: Sequence[Row]) -> list[Field]:
    """The finish and its change, which is in calendar days where the scenarios have dates."""
    finishes = [row.finish_date for row in rows]
    changed = [row for row in rows if row.duration_change is not None]
    if are_dated(changed):
        return [
            Field("Finish", finishes, "finish"),
            Field("Finish +/-", [row.finish_change for row in rows], signed=True, spare=1),
        ]
    return [
        Field("Days +/-", [row.duration_change for row in rows], signed=True),
        Field("Finish", finishes, "finish", spare=1),
    ]


def _outcome(row: Row) -> str:
    if row.exit_code == FAILED:
        return "failed"
    return row.status or "ok"


def _trouble(row: Row) -> str:
    """Why a scenario failed or had no answer."""
    unmet = "; ".join(row.failed) or "its checks"
    return row.error or f"It does not meet: {unmet}"


def _best(row: Row, rows: Sequence[Row]) -> str:
    """A sentence on the best scenario of its measure."""
    rivals = (each for each in rows if each.measure == row.measure and not each.exit_code)
    if row.measure in TIME_MEASURES and row.finish_date and are_dated(rivals):
        # A scenario of another kind, such as one without limits, may finish sooner.
        kind = "" if all(each.measure == row.measure for each in rows) else " of its kind"
        day = day_name(last_day(row.finish_date))
        return f"The first{kind} to finish is '{row.name}', on {day}."
    if row.objective is None:
        return f"The shortest is '{row.name}', at {days(row.duration or 0)}."
    if row.p80_duration is not None:  # its duration is only the planned one
        return f"The best {row.measure} is {money(row.objective)}: '{row.name}'."
    time = "" if row.duration is None else f" in {days(row.duration)}"
    return f"The best {row.measure} is {money(row.objective)}{time}: '{row.name}'."


def junit(comparison: Comparison) -> str:
    """The batch as a test suite. It has no times, so that the same inputs give the same bytes."""
    from xml.etree.ElementTree import Element, SubElement, indent, tostring

    rows = comparison.scenarios
    errors = sum(row.status == "error" for row in rows)
    failures = sum(bool(row.exit_code) for row in rows) - errors
    counts = {"tests": str(len(rows)), "failures": str(failures), "errors": str(errors)}
    root = Element("testsuites", counts)
    suite = SubElement(root, "testsuite", {"name": visible(comparison.title), **counts})

    for row in rows:
        case = SubElement(suite, "testcase", classname=row.command, name=visible(row.name))
        if row.exit_code:
            tag = "error" if row.status == "error" else "failure"
            trouble = visible(_trouble(row))
            SubElement(case, tag, message=trouble, type=_outcome(row)).text = trouble
        summary = f"objective={row.objective} duration={row.duration} input_hash={row.input_hash}"
        SubElement(case, "system-out").text = summary

    indent(root)
    data: bytes = tostring(root, "utf-8", xml_declaration=True)
    return data.decode() + "\n"
