"""`crash` and `curve` against warm-started HiGHS, pmcontrols and CVXPY."""

import tempfile
from pathlib import Path

import numpy as np
from harness import CPMOPT, against_cvxpy, answer, normal_duration, peer, race, times, verdict
from networks import write_network

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    path = write_network(folder, "linear", 12_000)
    ours, theirs = race(
        (CPMOPT, "curve", path, "--format", "json"),
        peer("highs_curve", path, normal_duration(path)),
        repeat=2,
    )
    corners = np.array([(point["deadline"], point["value"]) for point in answer(ours)["points"]])
    days, values = np.loadtxt(theirs.output.splitlines()).T
    assert days[-1] == corners[-1, 0], "the shortest durations differ"
    assert np.allclose(np.interp(days, *corners[::-1].T), values, 0, 1e-3), "the curves differ"
    ratio = theirs.seconds / ours.seconds
    verdict("curve of 12,000, speed over HiGHS", ratio, least=4, detail=times(ours, theirs))

    path = write_network(folder, "linear", 2000, overlaps=False)
    deadline = round(0.88 * normal_duration(path))
    ours, theirs = race(
        (CPMOPT, "crash", path, "--deadline", deadline, "--format", "json"),
        peer("pmcontrols_crash", path, deadline),
    )
    assert answer(ours)["objective"] == round(float(theirs.output)), "the costs differ"
    ratio = theirs.seconds / ours.seconds
    verdict("crash of 2,000, speed over pmcontrols", ratio, least=1, detail=times(ours, theirs))
    verdict("crash of 2,000, memory over pmcontrols", ours.megabytes / theirs.megabytes, most=1 / 3)

    path = write_network(folder, "quadratic", 12_000)
    against_cvxpy("crash", path, round(0.88 * normal_duration(path)), "quadratic")
