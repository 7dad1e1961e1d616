"""A comparison against one schedule: of the files OLD NEW if given, and of growing networks."""

import csv
import sys
import tempfile
from pathlib import Path
from random import Random

from harness import CPMOPT, race, times, verdict
from networks import write_network

JSON = "--format", "json"
EDITED = 0.02  # the share of the rows with a new duration, and of those with other links


def revised(path):
    random = Random(0)
    with path.open() as file:
        rows = list(csv.DictReader(file))
    for row in random.sample(rows, round(EDITED * len(rows))):
        row["duration"] = int(row["duration"]) + random.randint(1, 30)
    for row in random.sample(rows, round(EDITED * len(rows))):
        row["predecessors"] = row["predecessors"].partition(";")[0]
    rows += [rows[-1] | {"id": f"New{n}", "predecessors": rows[-n]["id"]} for n in range(1, 20)]

    new = path.with_stem(f"{path.stem}_revised")
    with new.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return new


def against_schedule(old, new):
    commands = ((CPMOPT, *words, *JSON) for words in (("diff", old, new), ("schedule", new)))
    return race(*commands, repeat=3)


if sys.argv[1:]:
    ours, plain = against_schedule(*sys.argv[1:])
    verdict(
        "time over a schedule", ours.seconds / plain.seconds, most=10, detail=times(ours, plain)
    )

with tempfile.TemporaryDirectory() as folder:
    paths = [write_network(Path(folder), "linear", size) for size in (4000, 40_000)]
    (small, small_plain), (large, plain) = (against_schedule(each, revised(each)) for each in paths)
    growth, of_plain = large.seconds / small.seconds, plain.seconds / small_plain.seconds
    detail = (
        f"[{growth:.1f} against {of_plain:.1f} times, from 4,000 to 40,000] {times(large, plain)}"
    )
    verdict("growth over that of a schedule", growth / of_plain, most=1, detail=detail)
