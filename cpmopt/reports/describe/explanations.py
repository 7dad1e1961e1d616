"""What an explanation of one activity's dates says."""

from cpmopt.reports.describe.schedules import named, span
from cpmopt.reports.document import Document, Field, Listing, View, day_name, days, number
from cpmopt.results.base import to_columns
from cpmopt.results.explanation import Explanation, Step
from cpmopt.support.wording import counted


def describe_explanation(activity: Explanation, view: View) -> Document:
    title = f"{activity.id} {activity.name or ''}".strip()
    when = day_name(activity.start_date) if activity.start_date else f"day {number(activity.start)}"
    total_float = days(activity.total_float)
    lead = f"{activity.id} can start on {when}, and has {total_float} of total float."

    facts = [
        ("Duration", counted(activity.duration, "working day")),
        ("Free float", days(activity.free_float)),
        ("Critical", _yes_or_no(activity.critical)),
        ("On the longest path", _yes_or_no(activity.on_longest_path)),
    ]
    listings = [
        _chain_table(activity, "early", "Why it starts no sooner"),
        _chain_table(activity, "late", "Why it may end no later"),
    ]
    return Document(title, lead, facts, listings)


def _yes_or_no(truth: bool) -> str:
    return "yes" if truth else "no"


def _chain_table(activity: Explanation, dates: str, title: str) -> Listing:
    """The chain that sets the "early" or the "late" dates."""
    steps = [step for step in activity.steps if step.dates == dates]
    columns = to_columns(steps, Step)

    ends = [
        Field(f"{dates.capitalize()} {end.title.lower()}", end.values, end.kind)
        for end in span(columns)
    ]
    causes = Field("Set by", list(map(_causes, steps)), "id")
    return Listing(title, [*named(columns), *ends, causes])


def _causes(step: Step) -> str:
    return f"{step.set_by}; also {step.also}" if step.also else step.set_by
