"""How the time of each kind of file grows with the project."""

import tempfile
from pathlib import Path

from harness import CPMOPT, race, times, verdict
from networks import write_network

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    paths = [write_network(folder, "linear", size) for size in (400, 4000)]
    for ending in ("xlsx", "html", "pdf", "png", "svg", "csv", "json", "md", "xml"):
        options = "--start", "2027-03-01", "-o", folder / f"plan.{ending}"
        small, large = race(*((CPMOPT, "schedule", path, *options) for path in paths), repeat=1)
        ratio = large.seconds / small.seconds
        verdict(f"{ending} of 4,000, time over 400", ratio, most=12, detail=times(large, small))
