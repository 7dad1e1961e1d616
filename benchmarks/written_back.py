"""Whether MPXJ gives written plans the finish that cpmopt printed: FILE[=PROJECT]..."""

import json
import math
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

from harness import peer, run, verdict


def plan(*arguments):
    command = sys.executable, "-m", "cpmopt", *map(str, arguments), "--format", "json"
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return json.loads(done.stdout or "{}"), done.stderr


def synthetic_costs(schedule, path):
    random = Random(1)
    rows = [
        f"{each['id']},{round(days * random.uniform(0.6, 0.9))},{50 * random.randint(2, 60)}\n"
        for each in schedule["activities"]
        if (days := each["duration"]) > 2 and each["remaining_duration"] == days
    ]
    path.write_text("id,crash_duration,cost_slope\n" + "".join(rows))
    return path


def written_plans(path, code, folder):
    """Each file that was written, with its plan and what cpmopt said."""
    read = (path, "--project", code) if code else (path,)
    endings = (".xer", ".xml") if path.endswith(".xer") else (".xml",)

    def written(command, *options):
        files = [folder / f"{command}{ending}" for ending in endings]
        outputs = [word for file in files for word in ("-o", file)]
        result, said = plan(command, *read, *options, *outputs)
        if shortest := re.search(r"shortest possible takes ([\d,.]+)", said):
            days = math.ceil(float(shortest[1].replace(",", "")))
            result, said = plan(command, *read, *options, "--deadline", days, *outputs)
        if not files[0].exists():
            print(f"no plan: {Path(path).name} {command}: {said[-200:].strip()}")
        return [(file, result, said) for file in files if file.exists()]

    plans = written("schedule")
    if plans:
        schedule = plans[0][1]
        costs = synthetic_costs(schedule, folder / "costs.csv")
        deadline = int(0.98 * schedule["duration"])
        plans += written("crash", "--with", costs, "--deadline", deadline, "--time-limit", 10)
    return plans


counts = Counter()
for argument in sys.argv[1:]:
    path, _, code = argument.partition("=")
    with tempfile.TemporaryDirectory() as folder:
        plans = written_plans(path, code, Path(folder))
        output = run(*peer("mpxj_finish", code, *(file for file, _, _ in plans))).output
    text = output.decode() if isinstance(output, bytes) else output
    finishes = [line.split()[1] for line in text.splitlines() if line.startswith("finish ")]

    for (file, result, said), theirs in zip(plans, finishes, strict=True):
        ours = result["finish_date"]
        is_noticed = f"{'XML' if file.suffix == '.xml' else '.xer file'} finishes on" in said
        is_noticed |= file.suffix == ".xer" and "MPXJ may find another finish" in said
        outcome = "same" if ours[:16] == theirs[:16] else "noticed" if is_noticed else "differs"
        counts[outcome] += 1
        print(f"{outcome}: {Path(path).name} {file.name} {ours} {theirs}", flush=True)

verdict("other finishes without a notice", counts["differs"], most=0, detail=str(dict(counts)))
