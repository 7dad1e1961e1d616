"""The serial scheme, forwards and backwards, with a choice of mode as each activity is placed."""

from math import ceil, inf

from cpmopt.optimize.resources.kernel.arrays import Goal, Links, Tables, Work

NOWHERE = -1
_MODULUS = 2**31 - 1
_MULTIPLIER = 48271  # Park and Miller's generator, which overflows nothing


def uniform(work: Work) -> float:
    """The next random number, from 0 up to 1."""
    state = work.random[0] * _MULTIPLIER % _MODULUS
    work.random[0] = state
    number: float = (state - 1) / (_MODULUS - 1)
    return number


def below(work: Work, limit: int) -> int:
    return int(uniform(work) * limit)


# Orders


def sort_by_end(tables: Tables, work: Work, by_finish: bool) -> None:
    """Sort the order into `sorted`: by start, or by finish with the last first."""
    side = 1 if by_finish else 0
    last = 0
    for index in range(tables.activities):
        last = max(last, work.ends[2 * index + side])
    for tick in range(last + 2):
        work.counts[tick] = 0

    for index in range(tables.activities):
        tick = work.ends[2 * index + side]
        work.counts[(last - tick if by_finish else tick) + 1] += 1
    for tick in range(last):
        work.counts[tick + 1] += work.counts[tick]

    for at in range(tables.activities - 1, -1, -1):  # the last pass went the other way
        index = work.order[at]
        tick = work.ends[2 * index + side]
        key = last - tick if by_finish else tick
        work.sorted[work.counts[key]] = index
        work.counts[key] += 1


def follow_links(count: int, awaited: Links, freed: Links, work: Work) -> None:
    """Make `sorted` the order, with each activity put off until those that it waits for are in."""
    for index in range(count):
        work.waiting[index] = awaited.first[index + 1] - awaited.first[index] + 1

    placed = 0
    for at in range(count):
        index = work.sorted[at]
        work.waiting[index] -= 1
        work.stack[0] = index
        depth = 1 if work.waiting[index] == 0 else 0
        while depth:
            depth -= 1
            index = work.stack[depth]
            work.order[placed] = index
            placed += 1
            for link in range(freed.first[index], freed.first[index + 1]):
                other = freed.other[link] >> 1
                work.waiting[other] -= 1
                if work.waiting[other] == 0:
                    work.stack[depth] = other
                    depth += 1


# Resources


def _fits(tables: Tables, work: Work, mode: int, slot: int) -> bool:
    """A field that goes below nothing borrows from its guard bit."""
    for at in range(tables.first_need[mode], tables.first_need[mode + 1]):
        word = tables.need_word[at]
        guard = tables.guard[word]
        if (work.free[slot * tables.words + word] - tables.need[at]) & guard != guard:
            return False
    return True


def _first_fit(tables: Tables, work: Work, index: int, mode: int, place: int) -> int:
    """The first cell from this one in which a mode can begin."""
    cells, calendar = tables.cells[mode], tables.calendar[index]
    clear = place  # the cells from `place` up to here are known to fit
    while place + cells <= tables.last_cell[index]:
        cell = place + cells - 1
        while cell >= clear and _fits(tables, work, mode, tables.start_tick[calendar + cell]):
            cell -= 1
        if cell < clear:
            return place
        clear = place + cells
        place = cell + 1
    return NOWHERE


def _last_fit(tables: Tables, work: Work, index: int, mode: int, place: int, least: int) -> int:
    """The last cell from `least` up to this one in which a mode can begin."""
    cells, calendar = tables.cells[mode], tables.calendar[index]
    clear = place + cells  # the cells from here to the end are known to fit
    while place >= least:
        cell = place
        while cell < clear and _fits(tables, work, mode, tables.start_tick[calendar + cell]):
            cell += 1
        if cell >= clear:
            return place
        clear = place
        place = cell - cells
    return NOWHERE


def _take(tables: Tables, work: Work, index: int, sign: int) -> None:
    """Take an activity's resources where it stands, or with a sign of -1 give them back."""
    mode = work.modes[index]
    first = tables.calendar[index] + work.places[index]
    for at in range(tables.first_need[mode], tables.first_need[mode + 1]):
        word, need = tables.need_word[at], sign * tables.need[at]
        for cell in range(first, first + tables.cells[mode]):
            work.free[tables.start_tick[cell] * tables.words + word] -= need


def _clear(goal: Goal, work: Work) -> None:
    for at in range(len(goal.capacity)):
        work.free[at] = goal.capacity[at]


# One activity and its links


def _bounds(tables: Tables, work: Work, index: int) -> tuple[int, int]:
    """The ticks that an activity's start and finish must wait for."""
    links = tables.arriving
    start, finish = tables.floors[2 * index], tables.floors[2 * index + 1]
    for link in range(links.first[index], links.first[index + 1]):
        tail = links.other[link]
        tick = tables.maps[links.table[link] + work.ends[tail]]
        if links.share[link]:
            tick += ceil(links.share[link] * tables.cells[work.modes[tail >> 1]])
        if links.at_finish[link]:
            finish = max(finish, tick)
        else:
            start = max(start, tick)
    return start, finish


def _limits(tables: Tables, work: Work, index: int, last: int) -> tuple[int, int]:
    """The ticks by which it must start and finish, in the mode that it has."""
    links = tables.leaving
    start = min(last, tables.ceilings[2 * index])
    finish = min(last, tables.ceilings[2 * index + 1])
    for link in range(links.first[index], links.first[index + 1]):
        tick = tables.inverses[links.table[link] + work.ends[links.other[link]]]
        if links.share[link]:
            tick -= ceil(links.share[link] * tables.cells[work.modes[index]])
        if links.at_finish[link]:
            finish = min(finish, tick)
        else:
            start = min(start, tick)
    return max(0, start), max(0, finish)


def _first_place(tables: Tables, index: int, mode: int, start: int, finish: int) -> int:
    calendar = tables.calendar[index]
    by_finish = tables.cell_at[calendar + finish] - tables.cells[mode]
    place: int = max(tables.cell_at[calendar + start], by_finish)
    return place


def _last_place(tables: Tables, index: int, mode: int, start: int, finish: int) -> int:
    calendar = tables.calendar[index]
    place: int = tables.cell_at[calendar + start]
    if tables.start_tick[calendar + place] > start:
        place -= 1
    return int(min(place, tables.cell_at[calendar + finish] - tables.cells[mode]))


def _put(tables: Tables, work: Work, index: int, place: int) -> None:
    first = tables.calendar[index] + place
    work.places[index] = place
    work.ends[2 * index] = tables.start_tick[first]
    work.ends[2 * index + 1] = tables.finish_tick[first + tables.cells[work.modes[index]]]
    _take(tables, work, index, 1)


def set_mode(tables: Tables, work: Work, index: int, mode: int) -> None:
    work.spent[0] += tables.cost[mode] - tables.cost[work.modes[index]]
    work.modes[index] = mode


def _may_switch(tables: Tables, goal: Goal, work: Work, index: int, mode: int) -> bool:
    """Whether a mode takes some time, and does not take the cost further past the budget."""
    extra = tables.cost[mode] - tables.cost[work.modes[index]]
    return bool(tables.cells[mode] > 0 and (extra <= 0 or work.spent[0] + extra <= goal.budget))


# Passes. A choosy activity takes the mode with the least sum of its cost and the price of its time.


def forwards(tables: Tables, goal: Goal, work: Work, choosy: float, price: float) -> int:
    """Put each activity in turn at its first place. Gives how many fit before the horizon."""
    _clear(goal, work)
    for at in range(tables.activities):
        index = work.order[at]
        start, finish = _bounds(tables, work, index)
        if max(start, finish) >= tables.horizon:
            return at
        if choosy and work.choosing[index] and uniform(work) < choosy:
            _choose_forwards(tables, goal, work, index, start, finish, price)

        mode = work.modes[index]
        if tables.cells[mode] == 0:
            tick = tables.maps[tables.as_point[index] + max(start, finish)]
            work.ends[2 * index] = work.ends[2 * index + 1] = tick
            continue

        place = _first_fit(
            tables, work, index, mode, _first_place(tables, index, mode, start, finish)
        )
        if place == NOWHERE:
            return at
        _put(tables, work, index, place)
        if finish > work.ends[2 * index + 1]:
            held = tables.maps[tables.as_finish[index] + finish]
            work.ends[2 * index + 1] = max(work.ends[2 * index + 1], held)
    return tables.activities


def _choose_forwards(
    tables: Tables, goal: Goal, work: Work, index: int, start: int, finish: int, price: float
) -> None:
    if tables.first_mode[index + 1] - tables.first_mode[index] == 1:
        return
    crowding = uniform(work)
    best, least = work.modes[index], inf
    for mode in range(tables.first_mode[index], tables.first_mode[index + 1]):
        place = _first_place(tables, index, mode, start, finish)
        score = tables.cost[mode] + price * (tables.cells[mode] + crowding * tables.load[mode])
        if score + price * place >= least or not _may_switch(tables, goal, work, index, mode):
            continue
        place = _first_fit(tables, work, index, mode, place)
        if place != NOWHERE and score + price * place < least:
            best, least = mode, score + price * place
    set_mode(tables, work, index, best)


def backwards(
    tables: Tables, goal: Goal, work: Work, last: int, choosy: bool, price: float
) -> None:
    """Move each activity of a whole schedule in turn to its last place, up to the `last` tick."""
    if not choosy:  # then nothing that is yet to move can be in the way
        _clear(goal, work)
    for at in range(tables.activities):
        index = work.order[at]
        start, finish = _limits(tables, work, index, last)
        mode = work.modes[index]
        if tables.cells[mode] == 0:
            work.ends[2 * index] = work.ends[2 * index + 1] = min(start, finish)
            continue

        if choosy:
            _take(tables, work, index, -1)
        latest = _last_place(tables, index, mode, start, finish)
        place = _last_fit(tables, work, index, mode, latest, work.places[index])
        if place == NOWHERE:  # it is late, and stays
            place = work.places[index]
        if choosy and work.choosing[index]:
            place = _choose_backwards(tables, goal, work, index, start, finish, place, price)
        _put(tables, work, index, place)


def _choose_backwards(
    tables: Tables,
    goal: Goal,
    work: Work,
    index: int,
    start_by: int,
    finish_by: int,
    place: int,
    price: float,
) -> int:
    """Give an activity its best mode among those that move nothing else, and return its place."""
    if tables.first_mode[index + 1] - tables.first_mode[index] == 1:
        return place
    start, finish = _bounds(tables, work, index)
    start, finish = min(start, tables.horizon), min(finish, tables.horizon)
    crowding = uniform(work)

    best = work.modes[index]
    least = tables.cost[best] + price * (crowding * tables.load[best] - place)
    for mode in range(tables.first_mode[index], tables.first_mode[index + 1]):
        latest = _last_place(tables, index, mode, start_by, finish_by)
        score = tables.cost[mode] + price * crowding * tables.load[mode]
        if score - price * latest >= least or not _may_switch(tables, goal, work, index, mode):
            continue
        first = _first_place(tables, index, mode, start, finish)
        found = _last_fit(tables, work, index, mode, latest, first)
        if found != NOWHERE and score - price * found < least:
            best, least, place = mode, score - price * found, found
    set_mode(tables, work, index, best)
    return place
