"""A simulation's draws, held one by one against `schedule` with the same durations."""

from dataclasses import replace

import numpy as np

from cpmopt.analysis.risk.scheduler import Scheduler
from cpmopt.cpm.passes import lazy_activities
from cpmopt.cpm.placement import Placement
from cpmopt.cpm.schedule import build_schedule, misses_deadline

DRAWS = 12


def awkward_durations(project, planned, seed, count):
    """Whole days, odd minutes and nothing at all, since ties and zeros are where rules differ."""
    random = np.random.default_rng(seed)
    planned = np.array(planned)[:, None]
    shape = len(planned), count
    days = np.array([each.calendar.day_minutes for each in project.activities])[:, None]
    kinds = [
        np.rint(planned * random.uniform(0.3, 3, shape)),
        np.ceil(planned * random.uniform(0.3, 3, shape) / days) * days,
        planned * (random.random(shape) < 0.7),
    ]
    durations = np.choose(np.arange(count) % len(kinds), kinds).astype(np.int32)
    durations[:, 0] = planned[:, 0]
    return durations


def draw_faults(project, seed, count=DRAWS):
    scheduler = Scheduler(project)
    durations = awkward_durations(project, scheduler.planned, seed, count)
    finishes = scheduler.run(durations)
    days = scheduler.days(finishes.instants)
    paths = {trace.activity: trace.is_on_path for trace in scheduler.traces(finishes.dates)}
    # Work that goes as late as possible is simulated at its earliest.
    has_lazy = bool(lazy_activities(Placement.of_remaining(project)))

    deadline = int(np.sort(finishes.instants)[count // 2])
    are_late = finishes.overrun(deadline) > 0
    project = replace(project, contract=replace(project.contract, deadline=deadline))

    for draw in range(count):
        drawn = durations[:, draw].tolist()
        schedule = build_schedule(project, drawn)
        timing = schedule.timing
        if abs(schedule.duration - days[draw]) > 1e-6:
            yield "another duration", f"{drawn}: {days[draw]} for {schedule.duration}"
        if has_lazy:
            continue
        if max(timing.planned.finish) != finishes.instants[draw]:
            yield "another finish", drawn
        if misses_deadline(timing) != are_late[draw]:
            yield "another verdict on the deadline", drawn
        if any(timing.durations[i] != minutes[draw] for i, minutes in finishes.efforts.items()):
            yield "another span of a level of effort", drawn

        on_path = schedule.columns["on_longest_path"][: project.work_count]
        ours = {index for index, is_on_path in paths.items() if is_on_path[draw]}
        if ours != {index for index, is_on in enumerate(on_path) if is_on}:
            yield "another longest path", drawn
