"""Simulation and --confidence: `peers`, `real FILE PROJECT` or `confidence [SEED...]`."""

import sys
import tempfile
from math import ceil
from pathlib import Path

from harness import CPMOPT, HERE, answer, peer, race, run, times, verdict
from networks import write_network

DRAWS = 10_000
CONFIDENCE = 0.8
SPREAD = "--spread", "-10%..+30%"
JSON = "--format", "json"


def peers(folder):
    """All three draw from a PERT distribution."""
    path = write_network(folder, "ranges", 2000, overlaps=False)
    ours, *theirs = race(
        (CPMOPT, "risk", path, "--distribution", "pert", "--start", "2027-03-01", *JSON),
        peer("pmcontrols_risk", path, DRAWS),
        peer("trueppm_risk", path, DRAWS),
        repeat=3,
    )
    print(f"P80: day {answer(ours)['p80_duration']:.1f}, {answer(ours)['p80_finish_date']}")
    for name, other in zip(("pmcontrols", "trueppm-scheduler"), theirs, strict=True):
        detail = f"{times(ours, other)} its P80 is {other.output.strip()}"
        verdict(f"speed over {name}", other.seconds / ours.seconds, least=1, detail=detail)
        share = ours.megabytes / other.megabytes
        verdict(f"memory over {name}", share, most=1 / 3, detail=f"[{ours.megabytes:.0f} MB]")


def real(_, path, code):
    read = path, "--project", code, *JSON
    simulate = CPMOPT, "risk", *read, "--spread", "-20%..+40%"
    ours, plain = race(simulate, (CPMOPT, "schedule", *read), repeat=3)
    verdict(
        "time over a schedule", ours.seconds / plain.seconds, most=12, detail=times(ours, plain)
    )
    verdict("MB", ours.megabytes, most=600)
    more = run(*simulate, "--iterations", 10 * DRAWS)
    verdict("memory for ten times the draws", more.megabytes / ours.megabytes, most=1.2)


def confidence(folder, *seeds):
    office = HERE.parent / "sample_projects" / "office.csv"
    _against_earlier_deadline(folder, office, "office.csv")
    for seed in map(int, seeds or (1, 2, 3)):
        for model, calendars in ("linear", False), ("quadratic", False), ("linear", True):
            path = write_network(folder, model, 300, seed=seed, calendars=calendars)
            _against_earlier_deadline(folder, path, path.stem)


def _against_earlier_deadline(folder, path, name):
    """The deadline is the file's own duration, which the spread makes unlikely."""
    deadline = ceil(answer(run(CPMOPT, "schedule", path, *JSON))["duration"])
    ask = "--deadline", deadline, "--confidence", CONFIDENCE, *SPREAD
    ours = run(CPMOPT, "crash", path, *ask, *JSON)
    plan = answer(ours)
    rival, chance = _earlier_deadline(folder, path, deadline, plan["shortest_duration"])

    extra, theirs = plan["costs"]["crashing"], rival["costs"]["crashing"]
    detail = f"[{extra:,.0f} at {plan['on_time']:.1%} in {ours.seconds:.0f} s, "
    detail += f"against {theirs:,.0f} at {chance:.1%}]"
    verdict(
        f"{name}: extra cost over an earlier deadline's", extra / theirs, most=0.9, detail=detail
    )


def _earlier_deadline(folder, path, deadline, shortest):
    """Bisect for the latest whole day whose plan has the confidence. Give it, and its chance."""
    saved = folder / "plan.xlsx"
    enough, too_late = ceil(shortest) - 1, deadline + 1
    best = None
    while too_late - enough > 1:
        day = (enough + too_late) // 2
        plan = answer(run(CPMOPT, "crash", path, "--deadline", day, "-o", saved, *JSON))
        forecast = answer(run(CPMOPT, "risk", saved, "--deadline", deadline, *SPREAD, *JSON))
        if forecast["on_time"] >= CONFIDENCE:
            enough, best = day, (plan, forecast["on_time"])
        else:
            too_late = day
    return best or sys.exit(f"No earlier deadline reaches the confidence for {path.name}.")


PARTS = {"peers": peers, "real": real, "confidence": confidence}

if __name__ == "__main__":
    if sys.argv[1:2] not in ([name] for name in PARTS):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        PARTS[sys.argv[1]](Path(temporary), *sys.argv[2:])
