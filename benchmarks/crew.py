"""`crew` and `supervise` against a plain HiGHS MIP, and against CVXPY."""

import tempfile
from pathlib import Path

from harness import CPMOPT, against_cvxpy, answer, normal_duration, peer, run, verdict
from networks import write_network

MOST_GAP = {300: 0.5, 2000: 1}  # in %, by the number of activities

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    paths = [write_network(folder, "crew", 50, seed=seed) for seed in range(1, 6)]
    runs = [run(CPMOPT, "crew", path, "--format", "json") for path in paths]
    assert {answer(each)["status"] for each in runs} == {"optimal"}
    verdict("50 activities, slowest proof of five, seconds", max(runs).seconds, most=10)

    # The search was tuned on seeds 1 to 6.
    for size, seed in ((300, 7), (300, 8), (300, 9), (2000, 7)):
        path = write_network(folder, "crew", size, seed=seed)
        ours = run(CPMOPT, "crew", path, "--time-limit", 30, "--format", "json")
        theirs = run(*peer("highs_crew", path, normal_duration(path), 30))
        plain = round(float(theirs.output.split()[0]))
        plan = answer(ours)
        detail = f"[{plan['objective']} over a bound of {plan['bound']}, {ours.seconds:.1f} s]"
        case = f"{size} activities, seed {seed}, gap in %"
        verdict(case, 100 * plan["gap"], most=MOST_GAP[size], detail=detail)
        verdict(
            f"{size} activities, man count over the plain MIP's", plan["objective"] / plain, most=1
        )

    path = write_network(folder, "crew", 12_000)
    against_cvxpy("crew", path, normal_duration(path), "crew")
    against_cvxpy("supervise", path, normal_duration(path), "supervision")
