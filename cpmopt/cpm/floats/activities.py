"""The four floats, in working minutes of each activity's own calendar."""

from operator import call, sub
from typing import NamedTuple

from cpmopt.cpm.clock import Clock, clock
from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import forward, harmless
from cpmopt.cpm.placement import Placement
from cpmopt.model.calendar import Calendar
from cpmopt.model.rules import Rules
from cpmopt.model.time import Instant, Minutes, Position
from cpmopt.support.tolerances import HALF_MINUTE


class Floats(NamedTuple):
    """By activity. The names are those of a schedule's columns."""

    total_float: list[Minutes]
    free_float: list[Minutes]
    safety_float: list[Minutes]
    independent_float: list[Minutes]


def floats(placement: Placement, early: Ends, late: Ends, finish: Instant) -> Floats:
    """Each float is the time between two starts: with the neighbours early, or with them late."""
    network = placement.network
    positions = [own.position for own in network.clocks]

    def starts(ends: Ends) -> list[Position]:
        return list(map(call, positions, ends[::2]))

    earliest, latest = starts(early), starts(late)
    after_late_predecessors = starts(forward(placement, predecessors=late))
    before_early_successors = starts(harmless(placement, early, finish))

    total = _between(earliest, latest)
    free = _between(earliest, before_early_successors)
    for index, calendar in network.project.own_calendars.items():
        total[index] = float_between(network.rules, calendar, index, early, late)
        free[index] = _free_on(clock(calendar), placement, index, early, finish)
    if placement.forced:
        free = [max(0, each) for each in free]

    # Under negative float the predecessors' late dates come first, which gains nothing.
    spare = map(min, map(sub, before_early_successors, after_late_predecessors), free)
    independent = [gap if gap > HALF_MINUTE else 0 for gap in spare]

    if network.habits.free_float_within_total:
        free = _free_within_total(placement, early, total)
        independent = list(map(min, independent, free))
    for index in _with_expected_finish(placement):  # P6 would shorten it, and not move it
        free[index] = independent[index] = 0
    for index in () if network.habits.mandatory_work_has_free_float else placement.fixed:
        free[index] = independent[index] = 0
    return Floats(total, free, _between(after_late_predecessors, latest), independent)


def float_between(rules: Rules, calendar: Calendar, index: int, early: Ends, late: Ends) -> Minutes:
    """The float at the end that the rules name, where an activity's two ends may differ in it."""
    position = clock(calendar).position
    start = position(late[2 * index]) - position(early[2 * index])
    finish = position(late[2 * index + 1]) - position(early[2 * index + 1])
    return {"start": start, "finish": finish, "least": min(start, finish)}[rules.total_float]


def manual_float(
    placement: Placement, index: int, early: Ends, late: Ends, finish: Instant
) -> Minutes:
    """The total float of work that was placed by hand, from the limits on its late dates."""
    last = placement.last_finish(index, *placement.limits(index, late, finish, early), early)
    return last - placement.network.clocks[index].position(early[2 * index + 1])


def _room(own: Clock, placement: Placement, link: int, early: Ends) -> Minutes:
    """How far a link's tail can slip before it moves its head."""
    network = placement.network
    limit = placement.allowed(link, early[network.heads[link]], early)
    return own.position(limit) - own.position(early[network.tails[link]])


def _free_on(own: Clock, placement: Placement, index: int, early: Ends, finish: Instant) -> Minutes:
    """An activity's free float on another calendar than the one that it works."""
    rooms = (_room(own, placement, link, early) for link in placement.network.leaving[index])
    return max(0, min([own.position(finish) - own.position(early[2 * index + 1]), *rooms]))


def _free_within_total(placement: Placement, early: Ends, total: list[Minutes]) -> list[Minutes]:
    """MS Project's free slack, which looks at a task's own links and not at its summaries'."""
    network, project = placement.network, placement.network.project
    inherited = {(link.tail, link.head) for link in project.inherited_links}
    free = total.copy()
    for number, (tail, head) in enumerate(zip(network.tails, network.heads, strict=True)):
        if (tail, head) in inherited or head // 2 >= project.work_count:
            continue
        room = _room(network.clocks[tail // 2], placement, number, early)
        free[tail // 2] = min(free[tail // 2], room)
    return [gap if gap > HALF_MINUTE else 0 for gap in free]


def _with_expected_finish(placement: Placement) -> list[int]:
    activities = placement.network.project.activities
    constraints = (
        (index, activities[index].constraints) for index in placement.network.constrained
    )
    return [index for index, dates in constraints if dates and dates.expected_finish is not None]


def _between(first: list[Position], last: list[Position]) -> list[Minutes]:
    # abs() would be a call for each of a million activities.
    return [gap if gap > HALF_MINUTE or gap < -HALF_MINUTE else 0 for gap in map(sub, last, first)]
