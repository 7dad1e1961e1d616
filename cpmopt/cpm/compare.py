"""Computed dates against those that P6 or MS Project saved."""

from dataclasses import replace

from cpmopt.model.errors import InputError
from cpmopt.model.project import Project
from cpmopt.model.results import Difference, Schedule, as_json

FIELDS = ("early_start_date", "early_finish_date", "late_start_date", "late_finish_date")


def compared(project: Project, schedule: Schedule) -> Schedule:
    saved, columns = project.origin.saved if project.origin else {}, schedule._columns
    rows = [row for row, name in enumerate(columns["id"]) if name in saved]
    if not rows:
        raise InputError(
            f"--compare needs dates that P6 or MS Project saved, and {project.name} has none. "
            "Schedule it there, and give its .xer or .xml file."
        )
    differences = tuple(
        Difference(columns["id"][row], columns["name"][row], field, theirs, ours)
        for row in rows
        for field, theirs in zip(FIELDS, saved[columns["id"][row]], strict=True)
        if theirs and theirs != (ours := as_json(columns[field][row]))
    )
    differing = len({each.id for each in differences})
    return replace(schedule, compared=len(rows), differing=differing, differences=differences)
