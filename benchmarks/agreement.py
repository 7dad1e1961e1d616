"""How many unstarted activities get the four dates that P6 or MS Project saved: FILE...

cpmopt and MPXJ's schedulers are judged on the same activities. A project is stale, and left out of
the totals, if its saved dates contradict themselves: see `is_stale`.
"""

import sys
from collections import Counter
from pathlib import Path

import jpype
import mpxj  # noqa: F401 - it puts its jars on the class path
from harness import CPMOPT, answer, run, verdict

jpype.startJVM()
Java = jpype.JClass
DATES = ("early_start_date", "early_finish_date", "late_start_date", "late_finish_date")
TARGETS = {"P6": 99.8, "MS Project": 99}


def dates(task):
    found = task.getEarlyStart(), task.getEarlyFinish(), task.getLateStart(), task.getLateFinish()
    return tuple(str(each)[:16] for each in found)


def unstarted(project, is_p6):
    """By the id that cpmopt gives it, each unstarted activity with saved dates."""
    found = {}
    for task in project.getTasks():
        is_work = not task.getSummary() and task.getActive() and not task.getNull()
        if is_p6:
            is_work = task.getActivityType() and task.getActivityType().name() != "WBS_SUMMARY"
        if is_work and task.getActualStart() is None and "None" not in dates(task):
            found[str(task.getActivityID() if is_p6 else task.getID())] = task
    return found


def is_stale(tasks):
    """Whether work that no date holds is saved as starting before a plain predecessor's finish."""
    members = set(tasks.values())
    for task in members:
        kind = task.getConstraintType()
        if (
            kind and kind.name() != "AS_SOON_AS_POSSIBLE"
        ) or task.getTaskMode().name() != "AUTO_SCHEDULED":
            continue
        for link in task.getPredecessors():
            before = link.getPredecessorTask()
            is_plain = link.getType().name() == "FINISH_START" and link.getLag().getDuration() >= 0
            if is_plain and before in members and dates(task)[0] < dates(before)[1]:
                return True
    return False


def by_cpmopt(path, choice):
    done = run(CPMOPT, "schedule", path, *choice, "--format", "json", fine=(0, 2, 3, 5))
    rows = answer(done)["activities"] if done.output else []
    return {row["id"]: tuple(row[name] for name in DATES) for row in rows}


def by_mpxj(project, tasks, is_p6):
    settings = project.getProjectProperties()
    start = settings.getPlannedStart() if is_p6 else settings.getStartDate()
    scheduler = "PrimaveraScheduler" if is_p6 else "MicrosoftScheduler"
    try:
        Java(f"org.mpxj.cpm.{scheduler}")().schedule(project, start)
    except jpype.JException:
        return {}
    return {key: dates(task) for key, task in tasks.items()}


totals = {program: Counter() for program in TARGETS}
for path in map(Path, sys.argv[1:]):
    is_p6 = path.suffix == ".xer"
    for project in Java("org.mpxj.reader.UniversalProjectReader")().readAll(str(path)):
        if not (tasks := unstarted(project, is_p6)):
            continue
        saved = {key: dates(task) for key, task in tasks.items()}
        stale = is_stale(tasks)
        choice = ["--project", project.getProjectProperties().getUniqueID()] if is_p6 else []
        found = {"cpmopt": by_cpmopt(path, choice), "MPXJ": by_mpxj(project, tasks, is_p6)}
        counts = {who: sum(found[who].get(key) == saved[key] for key in saved) for who in found}
        print(path.name, len(saved), counts, "stale" if stale else "", flush=True)
        totals["P6" if is_p6 else "MS Project"].update(
            {"stale": 1} if stale else {"all": len(saved), **counts}
        )

for program, total in totals.items():
    if total["all"]:
        share = 100 * total["cpmopt"] / total["all"]
        verdict(f"{program}, % that agree", share, least=TARGETS[program], detail=str(dict(total)))
        verdict(f"{program}, more than MPXJ", total["cpmopt"] - total["MPXJ"], least=0)
