"""The P80 finish by trueppm-scheduler, which finds the sensitivities too: FILE DRAWS."""

import sys
from datetime import date, timedelta

from table import read
from trueppm_scheduler import Dependency, Project, Task, monte_carlo

rows, links = read(sys.argv[1])
tasks = [
    Task(
        row["id"],
        row["id"],
        timedelta(int(row["duration"])),
        optimistic_duration=timedelta(int(row["optimistic"])),
        most_likely_duration=timedelta(int(row["duration"])),
        pessimistic_duration=timedelta(int(row["pessimistic"])),
    )
    for row in rows
]
dependencies = [Dependency(rows[before]["id"], rows[after]["id"]) for before, after, *_ in links]
project = Project("job", "job", date(2027, 3, 1), tasks, dependencies)
print(monte_carlo(project, runs=int(sys.argv[2]), seed=0).p80)
