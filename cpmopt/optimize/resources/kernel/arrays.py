"""What the kernel reads and writes. Each field is a NumPy array, or a view of one.

Time is ticks: the borders of every calendar's cells, in order. On one calendar a tick is a cell.
A slot is the time from one tick to the next. Ends are numbered as in cpm.network.
"""

from typing import Any, NamedTuple

Flat = Any


class Links(NamedTuple):
    """By activity: `first[index]` up to `first[index + 1]` are the numbers of its links."""

    first: Flat
    other: Flat  # the end of the other activity
    at_finish: Flat  # whether its own end is the finish
    table: Flat  # where its function from tick to tick begins in `maps` and in `inverses`
    share: Flat  # of the predecessor's cells, which it adds to that


class Tables(NamedTuple):
    """A problem. Several resources share one word, each in a field with a guard bit above it."""

    activities: int
    horizon: int  # the last tick
    words: int

    # By activity.
    first_mode: Flat
    calendar: Flat  # where its calendar begins in the three tables below
    last_cell: Flat
    as_point: Flat  # where the function begins that places it when it takes no time
    as_finish: Flat  # and the one that places its finish, when a link holds that
    # By end.
    floors: Flat
    ceilings: Flat

    # By mode.
    cells: Flat
    cost: Flat
    load: Flat  # the ticks for which its work would fill the resources
    first_need: Flat
    need_word: Flat
    need: Flat

    # By calendar, and then by tick or by cell.
    cell_at: Flat
    start_tick: Flat
    finish_tick: Flat

    maps: Flat
    inverses: Flat
    arriving: Links
    leaving: Links
    guard: Flat  # by word


class Goal(NamedTuple):
    """What is sought. The best schedule is the one that misses its dates and budget by least."""

    capacity: Flat  # by slot, and then by word
    time: Flat  # by tick: the project's duration
    time_cost: Flat  # by tick
    deadline: int
    is_quickest: bool  # whether the duration comes before the cost
    budget: float
    price: float  # the money that a tick is typically worth
    penalty: float  # what a tick that is missed adds to the value, within a population


class Work(NamedTuple):
    """One schedule as it is made."""

    order: Flat
    modes: Flat
    ends: Flat
    places: Flat  # the cell in which each activity begins
    free: Flat  # as the capacity
    choosing: Flat  # whether each activity may change its mode
    spent: Flat  # one number
    random: Flat  # one number
    # Scratch space.
    sorted: Flat
    waiting: Flat
    stack: Flat
    counts: Flat


class Population(NamedTuple):
    """Schedules, one after another in each array. The first is the best that was ever seen."""

    size: int
    orders: Flat
    modes: Flat
    starts: Flat
    missed: Flat
    value: Flat
    tie: Flat
    signature: Flat
