"""What a DCMA check says."""

from collections.abc import Sequence

from cpmopt.reports.document import Document, Field, Listing, View, number
from cpmopt.results.audit import Audit, Check
from cpmopt.support.wording import listed

MOST_NAMED = 30  # offenders of one check


def describe_audit(audit: Audit, view: View) -> Document:
    assert audit.schedule.timing
    verdict = f"fails {audit.failures} of" if audit.failures else "passes all"
    lead = f"The schedule {verdict} the {audit.assessed} points that could be assessed."

    remarks = [
        (f"{check.number} {check.title}", check.note or listed(check.offenders, MOST_NAMED))
        for check in audit.checks
        if check.note or (check.status == "fail" and check.offenders)
    ]
    name = audit.schedule.timing.project.name
    return Document(name, lead, listings=[_check_table(audit.checks)], remarks=remarks)


def _check_table(checks: Sequence[Check]) -> Listing:
    fields = [
        Field("No.", [check.number for check in checks]),
        Field("Check", [check.title for check in checks], "text"),
        Field("Result", [check.status for check in checks], "id"),
        Field("Value", list(map(_value, checks)), "id"),
        Field("Limit", [check.limit for check in checks], "id"),
        Field("Count", [len(check.offenders) or None for check in checks]),
    ]
    return Listing("Checks", fields, [check.status == "fail" for check in checks], "failed")


def _value(check: Check) -> str | None:
    return None if check.value is None else number(check.value) + check.unit
