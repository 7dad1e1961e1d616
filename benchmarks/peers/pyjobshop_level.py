"""The shortest plan within limits, by PyJobShop: FILE SECONDS THREADS BUDGET|- NAME=N..."""

import sys

from pyjobshop import Model
from table import read

path, seconds, threads, budget, *stated = sys.argv[1:]
rows, links = read(path)
model = Model()
limits = dict(each.split("=") for each in stated)
resources = [model.add_renewable(int(units)) for units in limits.values()]
if budget != "-":
    resources.append(model.add_consumable(int(budget)))

tasks = [model.add_task() for _ in rows]
for task, row in zip(tasks, rows, strict=True):
    for suffix in (each for each in ("", "_1", "_2", "_3") if row.get(f"duration{each}")):
        listed = f"{row['trade']}:{row['crew']}" if "trade" in row else row[f"resources{suffix}"]
        needs = dict(each.split(":") for each in listed.split(";") if each)
        units = [int(needs.get(name, 0)) for name in limits]
        if budget != "-":
            units.append(int(row.get(f"cost{suffix}") or 0))
        model.add_mode(task, resources, int(row[f"duration{suffix}"]), units)

adders = {
    "FS": model.add_end_before_start,
    "SS": model.add_start_before_start,
    "FF": model.add_end_before_end,
}
for before, after, kind, lag in links:
    adders[kind](tasks[before], tasks[after], lag)
print(model.solve(time_limit=float(seconds), num_workers=int(threads), display=False).objective)
