"""One linear crash by pmcontrols: FILE DEADLINE."""

import csv
import sys

import pmcontrols

with open(sys.argv[1]) as file:
    activities = [
        {
            "id": row["id"],
            "predecessors": list(filter(None, row["predecessors"].split(";"))),
            "duration": int(row["duration"]),
            "crash_duration": int(row["crash_duration"]),
            "crash_cost": int(row["cost_slope"]),
        }
        for row in csv.DictReader(file)
    ]
print(pmcontrols.crash(activities, int(sys.argv[2])).stats["total_crash_cost"])
