"""A real P6 file against MPXJ: FILE PROJECT."""

import sys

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
