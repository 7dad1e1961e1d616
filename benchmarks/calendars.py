"""Crashing on several calendars. With FILE PROJECT [COSTS], a real P6 file by 5% instead."""

import sys
import tempfile
from pathlib import Path
from random import Random

from harness import CPMOPT, answer, race, run, times, verdict
from networks import write_network

START = "--start", "2027-03-01"
JSON = "--format", "json"
IMPOSSIBLE = 3  # an exit code


def crash_by(path, share):
    duration = answer(run(CPMOPT, "schedule", path, *START, *JSON))["duration"]
    return CPMOPT, "crash", path, *START, "--deadline", int((1 - share) * duration), *JSON


def synthetic(folder):
    for size, share in ((300, 0.1), (2000, 0.1), (12000, 0.05)):
        several = write_network(folder, "linear", size, calendars=True)
        one = write_network(folder, "linear", size)
        ours, theirs = race(crash_by(several, share), crash_by(one, share), repeat=3)
        assert answer(ours)["status"] == "optimal"
        ratio = ours.seconds / theirs.seconds
        verdict(f"{size}, time over one calendar", ratio, most=10, detail=times(ours, theirs))
        verdict(f"{size}, MB", ours.megabytes, most=1500)

    path = write_network(folder, "linear", 2000, calendars=True)
    curve, crash = race((CPMOPT, "curve", path, *START, *JSON), crash_by(path, 0.1), repeat=2)
    assert answer(curve)["status"] == "optimal"
    detail = f"{times(curve, crash)} {len(answer(curve)['points'])} points"
    verdict("curve, time over one crash", curve.seconds / crash.seconds, most=15, detail=detail)

    path = write_network(folder, "crew", 2000, calendars=True)
    for question in (("crew", "--deadline", 700), ("supervise", "--overhead", 2000)):
        done = run(CPMOPT, question[0], path, *START, *question[1:], *JSON)
        detail = f"[{done.seconds:.0f} s]"
        verdict(f"{question[0]}, gap %", 100 * answer(done)["gap"], most=3, detail=detail)


def synthetic_costs(folder, activities):
    """Unstarted work of over two days can lose a tenth to two fifths of its time."""
    random, path = Random(1), folder / "costs.csv"
    rows = [
        f'"{each["id"]}",{round(each["duration"] * random.uniform(0.6, 0.9))},'
        f"{50 * random.randint(2, 60)}\n"
        for each in activities
        if 2 < each["duration"] == each["remaining_duration"]
    ]
    path.write_text("id,crash_duration,cost_slope\n" + "".join(rows))
    return path


def real(folder, path, code, costs=None):
    read = path, "--project", code
    schedule = answer(run(CPMOPT, "schedule", *read, *JSON))
    costs = costs or synthetic_costs(folder, schedule["activities"])
    now = min(each["early_start"] for each in schedule["activities"] if each["remaining_duration"])
    deadline = int(schedule["duration"] - 0.05 * (schedule["duration"] - now))

    done = run(
        CPMOPT, "crash", *read, "--with", costs, "--deadline", deadline, *JSON, fine=(0, IMPOSSIBLE)
    )
    plan = answer(done)
    detail = f"[{schedule['duration']:g} to {deadline} days: {plan['status']}]"
    verdict("seconds", done.seconds, most=60, detail=detail)
    if plan["status"] != "infeasible":
        detail = f"[{plan['costs']['crashing']:,.1f} extra]"
        verdict("extra_gap %", 100 * plan["extra_gap"], most=2, detail=detail)


with tempfile.TemporaryDirectory() as name:
    if sys.argv[1:]:
        real(Path(name), *sys.argv[1:])
    else:
        synthetic(Path(name))
