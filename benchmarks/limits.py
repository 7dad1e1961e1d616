"""Plans under limits, on all cores for both sides.

limits.py j120|j30|n1|mmlib50 FOLDER [SEED]   see instances.py for the folder
limits.py trades [SEED]
limits.py real FILE PROJECT NAME=N...
"""

import os
import sys
import tempfile
from pathlib import Path
from statistics import fmean

from harness import CPMOPT, answer, peer, run, verdict
from networks import TRADES, write_network

THREADS = os.cpu_count()
OVERHEAD = 4000


def ours(*question, seconds):
    return run(CPMOPT, *question, "--time-limit", seconds, "--threads", THREADS, "--format", "json")


def drawn(kind, count, folder, source, seed=7):
    import instances

    return instances.sample(source, kind, count, int(seed), folder)


def j120(folder, source, *seed):
    import instances

    records = instances.records(source)
    plans = {
        each.name: answer(ours(*each.question, seconds=10))
        for each in drawn("j120", 30, folder, source, *seed)
    }
    gaps = [100 * (plan["duration"] / records[name] - 1) for name, plan in plans.items()]
    detail = f"[{sum(gap <= 0 for gap in gaps)} of 30 at the record, worst {max(gaps):.2f}%]"
    verdict("j120, percent above the records", fmean(gaps), most=1, detail=detail)


def proven(kind, folder, *source):
    runs = {
        each.name: ours(*each.question, seconds=60) for each in drawn(kind, 30, folder, *source)
    }
    unproven = [name for name, done in runs.items() if answer(done)["status"] != "optimal"]
    detail = f"[slowest {max(done.seconds for done in runs.values()):.1f} s] {' '.join(unproven)}"
    verdict(f"{kind}, proven", 30 - len(unproven), least=30, detail=detail)


def mmlib50(folder, *source):
    ratios = []
    for each in drawn("mmlib50", 20, folder, *source):
        days = answer(ours(*each.question, seconds=20))["duration"]
        theirs = run(*peer("pyjobshop_level", each.path, 20, THREADS, each.budget, *each.limits))
        ratios.append(days / float(theirs.output))
    detail = (
        f"[better on {sum(each < 1 for each in ratios)}, worse on {sum(x > 1 for x in ratios)}]"
    )
    verdict("MMLIB50, mean duration over PyJobShop's", fmean(ratios), most=1, detail=detail)


def trades(folder, seed=9):
    for size, limit in ((300, 24), (2000, 45)):
        path = write_network(folder, "crashed trades", size, seed=int(seed))
        limits = [f"--limit={trade}={limit}" for trade in TRADES]
        done = ours("crash", path, "--overhead", OVERHEAD, *limits, seconds=30)
        plan = answer(done)
        assert plan["binding_limits"]

        crashed = folder / "crashed.csv"
        first = answer(ours("crash", path, "--overhead", OVERHEAD, "-o", crashed, seconds=30))
        levelled = answer(ours("level", crashed, *limits, seconds=30))
        in_turn = first["costs"]["crashing"] + OVERHEAD * levelled["duration"]
        plain = float(run(*peer("sat_crash", path, 30, THREADS, OVERHEAD, limit)).output)

        cost = plan["objective"]
        for what, other in (("crashing and then levelling", in_turn), ("plain CP-SAT", plain)):
            detail = f"[{cost:,.0f} against {other:,.0f}; bound {plan['bound']:,.0f}]"
            verdict(f"{size} activities, cost over {what}", cost / other, most=1, detail=detail)
        verdict(f"{size} activities, time over the limit", done.seconds / 30, most=1.1)
        verdict(f"{size} activities, MB", done.megabytes, most=1024)


def real(folder, path, project, *stated):
    written = folder / Path(path).name
    limits = [f"--limit={each}" for each in stated]
    done = ours("level", path, "--project", project, *limits, "-o", written, seconds=55)
    plan = answer(done)
    again = answer(run(CPMOPT, "resources", written, "--project", project, "--format", "json"))

    most = {name: float(units) for name, units in (each.split("=") for each in stated)}
    detail = f"[{plan['duration']} days, {plan['status']}; binding: {plan['binding_limits']}]"
    verdict("seconds for a plan", done.seconds, most=60, detail=detail)
    verdict("written peak over its limit", max(again["peak"][k] / most[k] for k in most), most=1)


PARTS = {
    "j120": j120,
    "j30": lambda *given: proven("j30", *given),
    "n1": lambda *given: proven("n1", *given),
    "mmlib50": mmlib50,
    "trades": trades,
    "real": real,
}

if len(sys.argv) < 2 or sys.argv[1] not in PARTS:
    sys.exit(__doc__)
with tempfile.TemporaryDirectory() as name:
    PARTS[sys.argv[1]](Path(name), *sys.argv[2:])
