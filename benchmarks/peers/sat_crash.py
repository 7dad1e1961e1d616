"""The cheapest crash within limits, by a plain CP-SAT model: FILE SECONDS THREADS OVERHEAD LIMIT.

A shortened activity's crew grows to keep its work, as in cpmopt. Prints inf without a plan.
"""

import sys
from collections import defaultdict
from math import inf

from ortools.sat.python import cp_model
from table import read

rows, links = read(sys.argv[1])
seconds, threads, overhead, limit = map(int, sys.argv[2:])
horizon = sum(int(row["duration"]) + 4 for row in rows)
model = cp_model.CpModel()
finish = model.new_int_var(0, horizon, "")

ends, costs, by_trade = [], [], defaultdict(list)
for row in rows:
    normal, quickest = int(row["duration"]), int(row["crash_duration"])
    days = model.new_int_var(quickest, normal, "")
    start, end = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
    crew = model.new_int_var(int(row["crew"]), limit, "")
    crews = [(each, -(-int(row["work"]) // each)) for each in range(quickest, normal + 1)]
    model.add_allowed_assignments([days, crew], crews)
    model.add(finish >= end)

    ends.append({"S": start, "F": end})
    costs.append(int(row["cost_slope"]) * (normal - days))
    by_trade[row["trade"]].append((model.new_interval_var(start, days, end, ""), crew))

for before, after, kind, lag in links:
    model.add(ends[after][kind[1]] >= ends[before][kind[0]] + lag)
for held in by_trade.values():
    model.add_cumulative(*zip(*held, strict=True), limit)
model.minimize(overhead * finish + sum(costs))

solver = cp_model.CpSolver()
solver.parameters.max_time_in_seconds = seconds
solver.parameters.num_workers = threads
has_plan = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
print(solver.objective_value if has_plan else inf)
