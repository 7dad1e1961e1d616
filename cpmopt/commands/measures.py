"""What an objective is of. A batch compares only scenarios with the same measure.

Less is better, except of VALUE.
"""

from cpmopt.results.forecast import Forecast
from cpmopt.results.plans import Curve, Plan
from cpmopt.results.supply import Supply

DURATION = "duration"  # of a schedule, which has no objective
VALUE = "value"


def of_curve(curve: Curve) -> str:
    return curve.quantity.measure


def of_forecast(forecast: Forecast) -> str:
    return "P80 cost" if forecast.is_priced else "P80 duration"


def of_levelling(plan: Plan) -> str | None:
    """None where no plan was found."""
    by_goal = {"limit": "levelled duration", "flatten": "peak", "target": "deviation"}
    return by_goal.get(plan.goal)


def of_supply(supply: Supply) -> str:
    return VALUE if supply.sense == "maximise" else "supply cost"
