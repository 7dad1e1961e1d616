"""The P80 duration by pmcontrols, which finds each activity's criticality too: FILE DRAWS."""

import sys

import pmcontrols
from table import read

rows, _ = read(sys.argv[1])
activities = [
    {
        "id": row["id"],
        "predecessors": list(filter(None, row["predecessors"].split(";"))),
        "a": int(row["optimistic"]),
        "m": int(row["duration"]),
        "b": int(row["pessimistic"]),
    }
    for row in rows
]
print(pmcontrols.pert(activities, n_sim=int(sys.argv[2])).stats["mc_p80"])
