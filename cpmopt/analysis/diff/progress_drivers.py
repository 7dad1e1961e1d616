"""Where the days of the half-step were lost or gained.

A finished activity no longer holds anything, so changing it back would move nothing. Its part is
read off the path that was built in fact: how much later each activity on it is, against its late
date in the old revision, than the one before it was.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from cpmopt.analysis.diff.trial import Trial
from cpmopt.cpm.clock import clock
from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import backward
from cpmopt.cpm.paths import one_chain
from cpmopt.cpm.placement import Placement
from cpmopt.model.project import LEVEL_OF_EFFORT, Link
from cpmopt.model.time import Instant, Minutes


class Lateness(NamedTuple):
    """What one activity added to the slip, at the end at which that showed."""

    end: int
    minutes: Minutes


def lateness(old: Trial, half: Trial, position: Callable[[Instant], float]) -> Iterator[Lateness]:
    """The parts, first to last. Both trials have the old revision's activities, in one order."""
    late = _late_ends(old)
    slip = position(half.finish) - position(old.finish)

    def had_float(end: int) -> bool:
        own = clock(old.project.activities[end // 2].calendar).position
        return own(late[end]) > own(old.ends[end])

    news = _news(old, half, _as_built(old, half))
    if slip < 0 and (not news or had_float(news[-1])):  # the gain lies on the path that was left
        news = _news(old, half, _chain(old))

    so_far: Minutes = 0
    for end in news:
        minutes = position(half.ends[end]) - position(late[end])
        if had_float(end):  # within which it gains nothing
            minutes = max(minutes, min(0, slip))
        if end == news[-1]:  # all that follows only passes the slip on
            minutes = slip
        yield Lateness(end, minutes - so_far)
        so_far = minutes


def _late_ends(trial: Trial) -> Ends:
    """The last dates that keep the finish, whatever dates are imposed on the way."""
    placement = Placement(trial.placement.network, trial.placement.durations)
    placement.ceilings.clear()
    placement.fixed.clear()
    return backward(placement, trial.early, trial.finish)


def _chain(trial: Trial) -> list[int]:
    """The end by which the longest path leaves each of its unfinished activities."""
    network, project = trial.placement.network, trial.project
    ends = ((network.tails[link], network.heads[link]) for link in trial.path.links)
    tails = {(tail // 2, head // 2): tail for tail, head in ends}
    chain = one_chain(trial.placement, trial.early, trial.path.links)
    return [
        end
        for end in (*(tails[pair] for pair in pairwise(chain)), 2 * chain[-1] + 1)
        if end // 2 < project.work_count and not project.activities[end // 2].finished
    ]


def _as_built(old: Trial, half: Trial) -> list[int]:
    """The longest path of the half-step, after the work that has led to it since the old one."""
    last_finish = max(range(1, 2 * half.project.work_count, 2), key=half.ends.__getitem__)
    ends = _chain(half) or [last_finish]
    arriving: dict[int, list[Link]] = defaultdict(list)
    for link in half.project.links:
        arriving[link.after].append(link)
    history = [ends[0]]
    while driver := _last_reported(old, half, arriving, history[-1] // 2):
        history.append(driver.tail)
    return [*reversed(history[1:]), *ends]


def _last_reported(
    old: Trial, half: Trial, arriving: dict[int, list[Link]], index: int
) -> Link | None:
    """The link into an activity whose first end happened last, of those that are news."""
    links = []
    for link in arriving[index]:
        is_junction = link.before >= half.project.work_count
        links += arriving[link.before] if is_junction else [link]

    def is_news(link: Link) -> bool:
        was, now = (each.project.activities[link.before] for each in (old, half))
        has_happened = now.actual(link.from_end) is not None
        return has_happened and was.actual(link.from_end) is None and now.kind != LEVEL_OF_EFFORT

    return max(filter(is_news, links), key=lambda link: half.ends[link.tail], default=None)


def _news(old: Trial, half: Trial, path: list[int]) -> list[int]:
    """The ends of the path whose work has been reported on, or waits only for the data date."""
    was, now = old.project.activities, half.project.activities
    news = []
    follows_open_work = False
    for end in path:
        if was[end // 2].progress or now[end // 2].progress or not follows_open_work:
            news.append(end)
        follows_open_work = not now[end // 2].finished
    return news
