"""A real P6 file against MPXJ, and crashed by 5% on its own calendars: FILE PROJECT."""

import sys
import tempfile
from pathlib import Path
from random import Random

from harness import CPMOPT, answer, peer, race, run, times, verdict

path, code = sys.argv[1:]
read = path, "--project", code
ours, theirs = race(
    (CPMOPT, "schedule", *read, "--format", "csv"), peer("mpxj_schedule", path, code), repeat=3
)
verdict(
    "read and schedule, speed over MPXJ",
    theirs.seconds / ours.seconds,
    least=3,
    detail=times(ours, theirs),
)
verdict(
    "memory over MPXJ",
    ours.megabytes / theirs.megabytes,
    most=0.5,
    detail=f"[{ours.megabytes:.0f} MB]",
)

schedule = answer(run(CPMOPT, "schedule", *read, "--compare", "--format", "json"))
agreed = schedule["compared"] - schedule["differing"]
verdict(
    "dates that agree, %",
    100 * agreed / schedule["compared"],
    least=99,
    detail=f"[{agreed} of {schedule['compared']}]",
)

with tempfile.TemporaryDirectory() as folder:
    random, costs = Random(1), Path(folder, "costs.csv")
    days = {each["id"]: each["duration"] for each in schedule["activities"] if each["duration"] > 2}
    rows = [
        f"{name},{round(normal * random.uniform(0.6, 0.9))},{50 * random.randint(2, 60)}\n"
        for name, normal in days.items()
    ]
    costs.write_text("id,crash_duration,cost_slope\n" + "".join(rows))
    deadline = int(0.95 * schedule["duration"])
    done = run(CPMOPT, "crash", *read, "--with", costs, "--deadline", deadline, "--format", "json")
    plan = answer(done)
    assert plan["duration"] <= deadline
    extra = plan["costs"]["crashing"]
    least = extra - (plan["objective"] - plan["bound"])
    detail = f"[{schedule['duration']:g} to {plan['duration']:g} days for {extra:,.0f}, "
    detail += f"bound {least:,.0f}, {plan['status']}]"
    verdict("crash by 5%, seconds", done.seconds, most=60, detail=detail)
