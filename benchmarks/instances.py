"""PSPLIB and MMLIB instances as cpmopt's tables, with the makespans that are published for them.

They are read from the folder `benchmarks` of the repository ScheduleOpt/optalcp-benchmarks.
"""

import csv
from pathlib import Path
from random import Random
from typing import NamedTuple

import psplib

SETS = {
    "j30": "rcpsp/data/j30/*.sm",
    "j120": "rcpsp/data/j120/*.sm",
    "n1": "mmrcpsp/data/PSPLIB/n1*.mm",
    "mmlib50": "mmrcpsp/data/MMLIB/MMLIB50/*.mm",
}


class Instance(NamedTuple):
    name: str
    path: Path
    limits: list[str]
    budget: int | None  # the non-renewable resources, added up

    @property
    def question(self):
        limits = [f"--limit={each}" for each in self.limits]
        if self.budget is None:
            return ["level", self.path, *limits]
        return ["crash", self.path, *limits, "--budget", self.budget]


def sample(source, kind, count, seed, folder):
    paths = Random(seed).sample(sorted(Path(source).glob(SETS[kind])), count)
    return [convert(path, folder) for path in paths]


def convert(source, folder):
    data = psplib.parse(source, "psplib")
    renewable = [at for at, each in enumerate(data.resources) if each.renewable]
    spent = [at for at, each in enumerate(data.resources) if not each.renewable]

    rows = []
    for number, activity in enumerate(data.activities):
        before = [at + 1 for at, each in enumerate(data.activities) if number in each.successors]
        row = {"id": number + 1, "predecessors": ";".join(map(str, before))}
        for k, mode in enumerate(activity.modes, 1):
            suffix = f"_{k}" if len(activity.modes) > 1 else ""
            needs = (f"R{at + 1}:{mode.demands[at]}" for at in renewable if mode.demands[at])
            row |= {f"duration{suffix}": mode.duration, f"resources{suffix}": ";".join(needs)}
            if suffix:
                row[f"cost{suffix}"] = sum(mode.demands[at] for at in spent)
        rows.append(row)

    path = folder / f"{source.stem}.csv"
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)

    limits = [f"R{at + 1}={data.resources[at].capacity}" for at in renewable]
    budget = sum(data.resources[at].capacity for at in spent) if spent else None
    return Instance(source.stem, path, limits, budget)


def records(source):
    """The least makespan of each single-mode instance, over all published runs."""
    best = {}
    for path in Path(source).glob("rcpsp/results/*.csv"):
        with path.open(newline="") as file:
            for row in csv.DictReader(file, delimiter=";"):
                name = row["Model name"].split("_", 2)[-1]
                if (row["Objective"] or "").isdigit():
                    best[name] = min(int(row["Objective"]), best.get(name, 10**9))
    return best
