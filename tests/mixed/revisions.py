"""Random edits of one kind to a generated project, whose whole slip `diff` must put down to it."""

from copy import deepcopy
from itertools import combinations
from random import Random

import cpmopt
from mixed import generator
from mixed.case import Link, is_started
from mixed.working_time import DAY, MONDAY, WEEKS


def progress(case, random):
    if case.data_date is None:
        generator.progress(case, random)
        return
    case.data_date += random.randint(0, 4) * DAY
    for row in case.rows.values():
        if "remaining_duration" in row:
            row["remaining_duration"] = random.randint(1, 6)


def durations(case, random):
    rows = [row for row in case.rows.values() if row["duration"] and not is_started(row)]
    for row in random.sample(rows, min(len(rows), 2)):
        row["duration"] += random.randint(1, 4)


def scope(case, random):
    """Work is put into a link, and other work is taken out with its links."""
    if case.links:
        link = case.links.pop(random.randrange(len(case.links)))
        case.rows["X"] = {"duration": random.randint(1, 6)}
        case.links += [Link(link.before, "X"), link._replace(before="X")]
    spare = [name for name, row in case.rows.items() if "parent" not in row]
    spare = [name for name in spare if name not in (*(case.effort or ()), "X")]
    if spare and random.random() < 0.5:
        gone = random.choice(spare)
        del case.rows[gone]
        case.links = [link for link in case.links if gone not in (link.before, link.after)]


def links(case, random):
    if case.links:
        at = random.randrange(len(case.links))
        case.links[at] = case.links[at]._replace(lag=random.randint(-2, 5), unit="d")
    if len(case.links) > 1:
        case.links.pop(random.randrange(len(case.links)))
    before, after = random.choice(list(combinations(case.rows, 2)))
    case.links.append(Link(before, after, random.choice(["FS", "SS", "FF"]), random.randint(0, 4)))


def constraints(case, random):
    row = random.choice(list(case.rows.values()))
    for name in "constraint", "constraint_date", "start_by", "finish_by":
        row.pop(name, None)
    row[random.choice(["start_after", "finish_after"])] = MONDAY + random.randint(1, 25) * DAY


def calendars(case, random):
    edit = random.randrange(3)
    if edit == 0:
        case.holiday = MONDAY + random.randint(0, 11) * DAY
    elif edit == 1:
        case.workweek = random.choice(list(WEEKS))
    else:
        random.choice(list(case.rows.values()))["calendar"] = random.choice(list(WEEKS))


EDITS = (progress, durations, links, scope, constraints, calendars)


def revised(case, edits):
    case = deepcopy(case)
    for edit in edits:
        edit(case, Random(f"{case.seed} {edit.__name__} revised"))
    return case


def revision_faults(case):
    old = case.read()
    for edit in EDITS:
        diff = cpmopt.diff(old, revised(case, [edit]).read())
        if abs(diff.causes[edit.__name__] - diff.slip) > 1e-6:
            yield f"the slip of {edit.__name__} goes elsewhere", diff.causes
        if others := [each for each in diff.changes if each.kind not in (edit.__name__, "costs")]:
            yield f"an edit of {edit.__name__} lists others", others

    new = revised(case, EDITS).read()
    for diff in cpmopt.diff(old, new), cpmopt.diff(new, old):
        if diff.causes["other"] or abs(sum(diff.causes.values()) - diff.slip) > 1e-6:
            yield "the causes do not explain the slip", diff.causes
        for kind, days in diff.causes.items():
            if abs(sum(each.days for each in diff.drivers if each.kind == kind) - days) > 1e-6:
                yield f"the drivers do not add up to {kind}", diff.drivers
