"""A haul network of 100,000 arcs with gains, against HiGHS alone on the same model."""

import tempfile
from pathlib import Path
from random import Random

from harness import CPMOPT, answer, peer, race, times, verdict

from cpmopt.readers.diagnostics import Hints
from cpmopt.solvers.mps import write_mps
from cpmopt.supply.api import read_system

PLACES, ARCS = 10_000, 100_000

with tempfile.TemporaryDirectory() as name:
    random, table, model = Random(1), Path(name, "flow.csv"), Path(name, "flow.mps")
    rows = [
        f",N{at},{random.randint(1, 9)},,,{random.randint(200, 900)}" for at in range(0, PLACES, 10)
    ]
    rows += [f"N{at},,,,{random.randint(20, 90)}," for at in range(5, PLACES, 10)]
    while len(rows) < ARCS:
        tail = len(rows) % PLACES
        head = (tail + random.choice((1, random.randint(2, 400), -random.randint(1, 400)))) % PLACES
        rows.append(
            f"N{tail},N{head},{random.randint(1, 40)},{random.uniform(0.85, 1):.2f},,"
            f"{random.randint(20, 200)}"
        )
    table.write_text("\n".join(["from,to,cost,factor,min,max", *rows]))
    model.write_bytes(write_mps(read_system("flow", str(table), Hints()).program))
    ours, theirs = race(
        (CPMOPT, "flow", table, "--format", "json"), peer("highs_alone", model), repeat=3
    )
    assert abs(answer(ours)["objective"] / float(theirs.output) - 1) < 1e-7, "the costs differ"
    verdict(
        "100,000 arcs, time over HiGHS alone",
        ours.seconds / theirs.seconds,
        most=1.5,
        detail=times(ours, theirs),
    )
