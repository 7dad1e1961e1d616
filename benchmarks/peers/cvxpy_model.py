"""A fractional model in CVXPY with its defaults: FILE DEADLINE quadratic|crew|supervision."""

import sys

import cvxpy
import numpy as np
from table import read

rows, links = read(sys.argv[1])


def column(name):
    return np.array([float(row[name]) for row in rows])


start, days = cvxpy.Variable(len(rows), nonneg=True), cvxpy.Variable(len(rows))
ends = cvxpy.hstack([start, start + days])
tails = [before + len(rows) * (kind[0] == "F") for before, _, kind, _ in links]
heads = [after + len(rows) * (kind[1] == "F") for _, after, kind, _ in links]
lags = np.array([lag for *_, lag in links])
limits = [ends[heads] >= ends[tails] + lags, start + days <= float(sys.argv[2])]
if sys.argv[3] == "quadratic":
    limits += [days >= column("crash_duration"), days <= column("duration")]
    cost = column("cost_curvature") @ cvxpy.square(column("duration") - days)
else:
    limits += [days >= column("work") / column("max_crew"), days <= column("max_duration")]
    cost = column("work") @ cvxpy.inv_pos(days)
if sys.argv[3] == "supervision":
    weight = column("supervision_rate") * column("work") ** 3
    cost = weight @ cvxpy.power(days, -2) + column("running_cost") @ days
print(cvxpy.Problem(cvxpy.Minimize(cost), limits).solve())
