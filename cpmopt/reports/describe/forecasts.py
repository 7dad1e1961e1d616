"""What a forecast says: the chance and the contingency first, then what drives them."""

from collections.abc import Sequence
from functools import partial

from cpmopt.cpm.clock import clock
from cpmopt.model.calendar import day_number
from cpmopt.model.time import Days
from cpmopt.reports.describe.schedules import named
from cpmopt.reports.document import (
    Document,
    Field,
    Listing,
    Sketch,
    View,
    chance,
    day_name,
    days,
    last_day,
    money,
    number,
    points,
)
from cpmopt.reports.text import terminal_risk
from cpmopt.results.base import to_columns
from cpmopt.results.forecast import HEADLINE_PERCENTS, Driver, Forecast, Percentile, RiskEffect
from cpmopt.support.wording import counted

MOST_DRIVERS = 12  # in a report; JSON, CSV and the workbook have every activity
TORNADO_TITLE = "Working days that a usual overrun adds to the finish"
_LEAST_SWING = 0.005  # days; less would show as nothing


def describe_forecast(forecast: Forecast, view: View) -> Document:
    listings = [percentile_table(forecast, HEADLINE_PERCENTS)]
    if drivers := main_drivers(forecast):
        listings.append(driver_table("Activities that drive the finish", drivers))
    if forecast.risks:
        listings.append(risk_table(forecast))

    remarks = [("Not simulated", "Resource limits, and any action to make up lost time.")]
    lead = f"{_chance_sentence(forecast)} {_contingency_sentence(forecast)}"
    name = forecast.project.name
    return Document(name, lead, _facts(forecast), listings, _sketches(forecast), remarks)


def target(forecast: Forecast) -> tuple[Days, str]:
    """The day whose chance `on_time` is, and what to call it."""
    if forecast.deadline is None:
        return forecast.duration, "the planned finish"
    return forecast.deadline, "the deadline"


def finish_text(figures: Percentile | Forecast) -> str:
    """A finish as a day number, after its date if it has one."""
    day = f"day {number(round(figures.duration, 1))}"
    if figures.finish_date is None:
        return day
    return f"{day_name(last_day(figures.finish_date))} ({day})"


def _chance_sentence(forecast: Forecast) -> str:
    day, label = target(forecast)
    return f"The chance of meeting {label}, day {number(day)}, is {chance(forecast.on_time)}."


def _contingency_sentence(forecast: Forecast) -> str:
    sure = f"To be 80% sure, allow until {finish_text(forecast.at(80))}"
    time = _contingency_time(forecast)
    if not forecast.is_priced:
        return f"{sure}: a contingency of {time}."
    if forecast.at(1).cost == forecast.at(99).cost == forecast.cost:
        return f"{sure}: a contingency of {time}. The cost does not vary; --overhead prices time."
    cost, extra = money(round(forecast.p80_cost)), money(round(forecast.contingency_cost))
    return f"{sure} and {cost}: a contingency of {time} and {extra}."


def _contingency_time(forecast: Forecast) -> str:
    """In working days, and in calendar days too if the work runs on into the project's days off."""
    time = days(round(forecast.contingency_days, 1))
    planned, late = forecast.finish_date, forecast.p80_finish_date
    if not planned or not late:
        return time
    last = last_day(late).date()
    if clock(forecast.project.calendar).shifts(day_number(last)):
        return time
    return f"{time} ({counted((last - last_day(planned).date()).days, 'calendar day')})"


def _facts(forecast: Forecast) -> list[tuple[str, str]]:
    planned, mean = finish_text(forecast), f"day {number(round(forecast.mean_duration, 1))}"
    error = f"±{points(forecast.on_time_error)} on the chance, "
    error += f"±{days(round(forecast.p80_duration_error, 2))}"
    if forecast.is_priced:
        planned += f", at {money(forecast.cost)}"
        mean += f", at {money(round(forecast.mean_cost))}"
        error += f" and ±{money(round(forecast.p80_cost_error))}"
    return [
        ("As planned", planned),
        ("Mean", mean),
        ("Uncertain", _sources(forecast)),
        ("Draws", f"{forecast.iterations:,}, with seed {forecast.seed}"),
        ("Sampling error", f"{error} on P80, 19 times in 20"),
    ]


def _sources(forecast: Forecast) -> str:
    project = forecast.project
    open_work = sum(bool(activity.duration) for activity in project.to_do)
    text = f"{forecast.ranged:,} of {counted(max(open_work, forecast.ranged), 'duration')}"
    if correlation := project.uncertainty.correlation:
        text += f", with a correlation of {number(correlation)}"
    elif forecast.ranged > 1:
        text += ", each on its own"
    return f"{text}; {counted(len(forecast.risks), 'risk')}" if forecast.risks else text


def percentile_table(forecast: Forecast, percents: Sequence[int]) -> Listing:
    rows = list(map(forecast.at, percents))
    fields = [
        Field("Confidence", [f"P{row.percent}" for row in rows], "id"),
        Field("Finish", [row.finish_date for row in rows], "finish"),
        Field("Days", [round(row.duration, 1) for row in rows]),
        Field(
            "Days +/-", [round(row.duration - forecast.duration, 1) for row in rows], signed=True
        ),
    ]
    if forecast.is_priced:
        extra = [round(row.cost - forecast.cost) for row in rows]
        fields.append(Field("Cost", [round(row.cost) for row in rows], "money"))
        fields.append(Field("Cost +/-", extra, "money", signed=True))
    return Listing("Finish and cost", [field for field in fields if field.filled])


def ranked_drivers(forecast: Forecast) -> list[Driver]:
    """Every activity: those that move the finish most first, then those most often critical."""
    drivers = forecast.activities.values()
    return sorted(drivers, key=lambda each: (-abs(each.swing), -each.criticality))


def main_drivers(forecast: Forecast) -> list[Driver]:
    return [each for each in ranked_drivers(forecast) if each.criticality][:MOST_DRIVERS]


def driver_table(title: str, drivers: Sequence[Driver]) -> Listing:
    columns = to_columns(drivers, Driver)
    fields = [
        *named(columns),
        Field("Critical in", columns["criticality"], "percent"),
        Field("Sensitivity", columns["sensitivity"], "percent"),
        Field("Swing, days", [round(swing, 2) for swing in columns["swing"]]),
    ]
    return Listing(title, fields)


def risk_table(forecast: Forecast) -> Listing:
    columns = to_columns(forecast.risks, RiskEffect)
    fields = [
        Field("Risk", columns["name"], "text"),
        Field("Chance", columns["probability"], "percent"),
        Field("P80 days", [round(each, 1) for each in columns["days"]]),
        Field("Mean days", [round(each, 1) for each in columns["mean_days"]], spare=1),
    ]
    if forecast.is_priced:
        fields.append(Field("P80 cost", list(map(round, columns["cost"])), "money"))
        fields.append(Field("Mean cost", list(map(round, columns["mean_cost"])), "money", spare=1))
    return Listing("Saved by removing each risk", fields)


def tornado_bars(forecast: Forecast) -> list[tuple[str, Days]]:
    """The activities that move the finish most, each with its swing."""
    return [
        (f"{each.id} {each.name}" if each.name not in (None, each.id) else each.id, each.swing)
        for each in main_drivers(forecast)
        if abs(each.swing) >= _LEAST_SWING
    ]


def _sketches(forecast: Forecast) -> list[Sketch]:
    drawn = forecast.draws.days.tolist()
    sketches: list[Sketch] = [partial(terminal_risk.distribution, drawn, *target(forecast))]
    if bars := tornado_bars(forecast):
        sketches.append(partial(terminal_risk.tornado, TORNADO_TITLE, bars))
    if forecast.is_priced:
        sketches.append(partial(terminal_risk.scatter, drawn, forecast.draws.costs.tolist()))
    return sketches
