"""What the template says of each of its columns and settings."""

from typing import NamedTuple


class Help(NamedTuple):
    meaning: str
    example: str


_WEEK = Help("The days that are worked, with their hours if you like.", "Mon-Sat")
_SHIFTS = Help("The hours of a working day. The default is 8 hours from 08:00.", "07:00-15:30")
_HOLIDAYS = Help(
    "Days off: dates, ranges of dates, or a place for its public holidays.",
    "US-CA; 2027-12-24..2027-12-31",
)
_WORKDAYS = Help("Dates that are worked although they would be days off.", "2027-04-04")

COLUMNS = {
    "Activities": {
        "id": Help("A short code that no other row has. Links refer to it.", "A10"),
        "name": Help("What the work is, as reports will show it.", "Excavate"),
        "duration": Help("Working days, unless you give a unit. A milestone has 0.", "5, or 2 wks"),
        "predecessors": Help(
            "The ids of the work that comes first, with semicolons between them. A10 means after "
            "A10 finishes, and A10 SS+2 means two days after it starts.",
            "A20 FS+2; A30",
        ),
        "calendar": Help(
            "A name from the sheet Calendars, or a work week. Leave it blank for the project's.",
            "Mon-Sat",
        ),
        "start_after": Help("The work starts no earlier than this date or day.", "2027-04-01"),
        "finish_by": Help(
            "The work should finish by this date or day. If it cannot, its float is negative.",
            "2027-06-30",
        ),
        "crash_duration": Help("For crash and curve: the shortest that the work can take.", "3"),
        "normal_cost": Help("What the work costs at its normal duration.", "9000"),
        "crash_cost": Help("What the work costs in all at its crash duration.", "11400"),
        "trade": Help("For resources, level and crew: who does the work.", "Carpenter"),
        "crew": Help("How many people are on the work at its normal duration.", "4"),
        "max_crew": Help("For crew and supervise: the most people who can work on it.", "6"),
        "resources": Help("Whatever else the work needs while it runs.", "Crane:1; Pump:2"),
        "optimistic": Help("For risk: the duration if all goes well.", "4, or -10%"),
        "most_likely": Help("For risk: the likeliest duration. Blank means the duration.", "5"),
        "pessimistic": Help("For risk: the duration if things go badly.", "8, or +40%"),
        "parent": Help(
            "The id of the heading above this row in the outline. A heading is a row of its own "
            "with an id, a name and no duration.",
            "GROUND",
        ),
        "actual_start": Help("When the work began. Set data_date too.", "2027-03-01"),
        "actual_finish": Help("When the work was finished.", "2027-03-05"),
        "remaining_duration": Help("The working days that are left of work that has begun.", "2"),
    },
    "Calendars": {
        "name": Help("The name that an activity's calendar cell gives.", "Concrete"),
        "workweek": _WEEK,
        "shifts": _SHIFTS,
        "holidays": _HOLIDAYS,
        "workdays": _WORKDAYS,
    },
    "Links": {
        "predecessor": Help(
            "The id of the work that comes first. These links are added to those of the column "
            "predecessors, so this sheet may stay empty.",
            "A10",
        ),
        "successor": Help("The id of the work that follows.", "A20"),
        "type": Help("FS (finish to start, the default), SS, FF or SF.", "SS"),
        "lag": Help("The working days to wait. A negative lag is an overlap.", "2"),
        "calendar": Help("The calendar of the lag. Blank means the predecessor's.", "Mon-Sun"),
    },
    "Risks": {
        "name": Help("For risk: an event that may or may not happen.", "Rock in the excavation"),
        "probability": Help("The chance that it happens.", "30%"),
        "activities": Help(
            "The work that it strikes: ids with semicolons between them, trade:NAME, or all.",
            "A10; A30",
        ),
        "low": Help("The least that it adds to each, in days or as a percentage.", "2, or +5%"),
        "likely": Help("What it most likely adds to each.", "4, or +15%"),
        "high": Help("The most that it adds to each.", "10, or +40%"),
        "cost": Help("What it costs if it happens, apart from the delay.", "6000"),
    },
}

SETTINGS = {
    "name": Help("The project's name, which heads its reports.", "House on Alder Lane"),
    "client": Help("Whom the documents are for. It stands in their title block.", "Alder Homes"),
    "revision": Help("The revision that the title block shows.", "B"),
    "currency": Help("The code or the symbol of all sums. Nothing is converted.", "USD"),
    "paper": Help("The paper to print on: A4 (the default), A3 or Letter.", "A3"),
    "depth": Help("How many levels of the outline the bar chart shows.", "2"),
    "start": Help("The first day. Without it, reports count in working days.", "2027-03-01"),
    "workweek": _WEEK,
    "shifts": _SHIFTS,
    "holidays": _HOLIDAYS,
    "data_date": Help("The date up to which progress is recorded.", "2027-03-15"),
    "deadline": Help("The working day or the date by which to finish.", "120, or 2027-08-31"),
    "overhead": Help("What the site costs for each working day.", "1500"),
    "contract_finish": Help("The day or the date from which a penalty or a bonus counts.", "115"),
    "late_penalty": Help("The penalty for each working day after the contract finish.", "2000"),
    "early_bonus": Help("The bonus for each working day before the contract finish.", "500"),
    "supervision_rate": Help("For supervise: supervision cost ÷ (man-days × crew²).", "4"),
    "limits": Help("For level and the plans: the most of each resource.", "Carpenter=6; Crane=1"),
    "peak_cost": Help("What each unit of a resource's peak costs.", "Crane=9000"),
    "spread": Help("For risk: the range of each duration without estimates.", "-10%..+30%"),
    "distribution": Help("For risk: triangular (the default), pert or uniform.", "pert"),
    "correlation": Help("For risk: how far durations overrun together, from 0 to 1.", "0.4"),
    "iterations": Help("For risk: how many times to draw. The default is 10,000.", "20000"),
    "confidence": Help("How sure of the deadline a crash plan must be, in percent.", "80"),
}

# Of the table that `init --from` writes for a project that exists.
TO_FILL = {
    "id": Help("The activity's id in the project. Leave it as it is.", "A10"),
    "name": Help("The activity's name, for reference.", "Excavate"),
    "now_days": Help("The activity's duration in the project. Leave it as it is.", "5"),
    "now_float": Help("Its total float, for reference. Fill in the rows with the least.", "0"),
    "cost_slope": Help("For crash and curve: what each day that is saved costs.", "1200"),
    "work": Help("For crew and supervise: the man-days of the work.", "20"),
    "min_crew": Help("For crew and supervise: the fewest people who can do it.", "2"),
    "supervision_rate": SETTINGS["supervision_rate"],
    "running_cost": Help("What the activity costs for each day that it runs.", "300"),
}
