"""`cpmopt schedule` against a bare import, and against networkx."""

import csv
import sys
import tempfile
from pathlib import Path

from harness import CPMOPT, peer, race, times, verdict
from networks import write_network

with tempfile.TemporaryDirectory() as folder:
    small, medium, large = (
        write_network(Path(folder), "linear", n) for n in (300, 10_000, 100_000)
    )
    ours, bare = race(
        (CPMOPT, "schedule", small), (sys.executable, "-c", "import numpy, click, rich.table")
    )
    ratio = ours.seconds / bare.seconds
    verdict("300 activities, time over imports", ratio, most=2.5, detail=times(ours, bare))

    ours, tenth, theirs = race(
        (CPMOPT, "schedule", large, "--format", "csv"),
        (CPMOPT, "schedule", medium, "--format", "csv"),
        peer("networkx_passes", large),
    )
    rows = csv.DictReader(ours.output.splitlines())
    passes = [f"{row['id']},{row['early_start']},{row['late_start']}" for row in rows]
    assert passes == theirs.output.splitlines(), "the two schedules differ"
    ratio = ours.seconds / theirs.seconds
    verdict("100,000 activities, time over networkx", ratio, most=1, detail=times(ours, theirs))
    verdict("100,000 activities, MB", ours.megabytes, most=500)
    verdict("100,000 activities, time over 10,000", ours.seconds / tenth.seconds, most=12)
