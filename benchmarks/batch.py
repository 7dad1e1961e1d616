"""A batch of 1,000 crash scenarios against a shell loop, and on one core against two."""

import tempfile
from pathlib import Path

from harness import CPMOPT, normal_duration, race, run, times, verdict
from networks import write_network

LOOPED = 50  # every 20th scenario; the loop's time is scaled up from these


def scenarios(folder, project, deadlines, overheads):
    path = folder / f"bids_{len(overheads)}.csv"
    axes = ",".join("|".join(map(str, axis)) for axis in (deadlines, overheads))
    path.write_text(f"name,project,command,deadline,overhead\nbid,{project.name},crash,{axes}\n")
    return path


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    project = write_network(folder, "linear", 300)
    normal = normal_duration(project)
    deadlines = range(normal, normal - LOOPED, -1)
    bids = scenarios(folder, project, deadlines, range(0, 2000, 100))
    one, two = race(
        *((CPMOPT, "batch", bids, "--jobs", n, "--format", "csv") for n in (1, 2)), repeat=2
    )
    assert one.output == two.output, "the outputs differ"
    each = f'"{CPMOPT}" crash "{project}" --deadline $day --overhead 900 --format json'
    loop = run("sh", "-c", f"for day in {' '.join(map(str, deadlines))}; do {each}; done")
    loop = loop._replace(seconds=loop.seconds * 1000 / LOOPED)
    verdict(
        "one job, speed over a shell loop",
        loop.seconds / one.seconds,
        least=20,
        detail=times(one, loop),
    )
    verdict(
        "two jobs, speed over one", one.seconds / two.seconds, least=1.6, detail=times(two, one)
    )

    few = scenarios(folder, project, deadlines, (0, 900))
    kept = ("--output-dir", folder / "out", "--format", "csv")
    small, large = (run(CPMOPT, "batch", path, *kept) for path in (few, bids))
    growth = 1024 * (large.megabytes - small.megabytes) / 900
    full = max(path.stat().st_size for path in (folder / "out").iterdir()) / 1024
    verdict(
        "memory for each further scenario, over its full result",
        growth / full,
        most=0.1,
        detail=f"[{growth:.1f} KB]",
    )
