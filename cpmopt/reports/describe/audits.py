"""What a DCMA check says."""

from cpmopt.reports.document import Document, Field, Listing, View, number
from cpmopt.results.audit import Audit, Check
from cpmopt.support.wording import listed

MOST_NAMED = 30


def describe_audit(audit: Audit, view: View) -> Document:
    assert audit.schedule.timing
    checks = audit.checks
    fields = [
        Field("No.", [check.number for check in checks]),
        Field("Check", [check.title for check in checks], "text"),
        Field("Result", [check.status for check in checks], "id"),
        Field("Value", list(map(_value, checks)), "id"),
        Field("Limit", [check.limit for check in checks], "id"),
        Field("Count", [len(check.offenders) or None for check in checks]),
    ]
    verdict = f"fails {audit.failures} of" if audit.failures else "passes all"
    lead = f"The schedule {verdict} the {audit.assessed} points that could be assessed."
    remarks = [
        (f"{check.number} {check.title}", check.note or listed(check.offenders, MOST_NAMED))
        for check in checks
        if check.note or (check.status == "fail" and check.offenders)
    ]
    listing = Listing("Checks", fields, [check.status == "fail" for check in checks], "failed")
    title = f"DCMA 14 points for {audit.schedule.timing.project.name}"
    return Document(title, lead, listings=[listing], remarks=remarks)


def _value(check: Check) -> str | None:
    return None if check.value is None else number(check.value) + "%" * check.limit.endswith("%")
