"""The shortest plan within limits, by PyJobShop on one thread: FILE SECONDS NAME=N..."""

import sys

from pyjobshop import Model
from table import read

rows, links = read(sys.argv[1])
model = Model()
limits = dict(each.split("=") for each in sys.argv[3:])
resources = {name: model.add_renewable(int(units)) for name, units in limits.items()}
tasks = [model.add_task() for _ in rows]
for task, row in zip(tasks, rows, strict=True):
    listed = row["resources"] if "resources" in row else f"{row['trade']}:{row['crew']}"
    needs = dict(each.split(":") for each in listed.split(";") if each)
    units = [int(needs.get(name, 0)) for name in resources]
    model.add_mode(task, list(resources.values()), int(row["duration"]), units)
adders = {
    "FS": model.add_end_before_start,
    "SS": model.add_start_before_start,
    "FF": model.add_end_before_end,
}
for before, after, kind, lag in links:
    adders[kind](tasks[before], tasks[after], lag)
print(model.solve(time_limit=float(sys.argv[2]), num_workers=1, display=False).objective)
