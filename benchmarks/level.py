"""`level` against PyJobShop, and against its own quick plans."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import CPMOPT, answer, normal_duration, peer, run, verdict
from networks import TRADES, write_network

SECONDS = 20


def level(path, *options, seconds=SECONDS):
    return run(CPMOPT, "level", path, *options, "--time-limit", seconds, "--format", "json")


def against_pyjobshop(path, limits):
    """Each side has one thread, so the two run side by side."""
    with ThreadPoolExecutor() as pool:
        theirs = pool.submit(run, *peer("pyjobshop_level", path, SECONDS, 1, "-", *limits))
        ours = answer(level(path, "--threads=1", *(f"--limit={each}" for each in limits)))
    days = float(theirs.result().output)
    detail = f"[{ours['duration']} against {days:g}, {ours['status']}]"
    verdict(
        f"{path.stem}, duration over PyJobShop's", ours["duration"] / days, most=1, detail=detail
    )


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    for seed, units in ((1, 12), (2, 16), (3, 22)):
        against_pyjobshop(
            write_network(folder, "trades", 300, seed=seed), [f"{t}={units}" for t in TRADES]
        )

    path, target = write_network(folder, "trades", 2000), folder / "target.csv"
    days, work = (
        normal_duration(path),
        answer(run(CPMOPT, "resources", path, "--format", "json"))["work"],
    )
    target.write_text(
        "day,work\n" + "".join(f"{round(days * k / 36)},{work / 36:.1f}\n" for k in range(1, 37))
    )
    goals = {
        "limit": [f"--limit={trade}=30" for trade in TRADES],
        "flatten": ["--flatten"],
        "target": ["--target", target],
    }
    for goal, options in goals.items():
        done, rule = level(path, *options), answer(level(path, *options, seconds=0))
        plan = answer(done)
        detail = f"[{plan['objective']:g}; rule {rule['objective']:g}, "
        detail += f"early {plan['normal_objective']:g}, bound {plan['bound']:g}]"
        verdict(f"2,000 activities, {goal}: time over the limit", done.seconds / SECONDS, most=1.1)
        verdict(
            f"2,000 activities, {goal}: value over the rule's",
            plan["objective"] / rule["objective"],
            most=0.9999,
            detail=detail,
        )
