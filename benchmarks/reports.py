"""How the time of a workbook and of a page grows with the project."""

import tempfile
from pathlib import Path

from harness import CPMOPT, race, times, verdict
from networks import write_network

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    paths = [write_network(folder, "linear", size) for size in (1200, 12_000)]
    for ending in ("xlsx", "html"):
        options = "--start", "2027-03-01", "-o", folder / f"plan.{ending}"
        small, large = race(*((CPMOPT, "schedule", path, *options) for path in paths), repeat=2)
        ratio = large.seconds / small.seconds
        verdict(f"{ending} of 12,000, time over 1,200", ratio, most=12, detail=times(large, small))
