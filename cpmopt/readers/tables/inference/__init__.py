"""Finding the activity table and its columns, by weighing its values together with its headers.

`verdict.weigh` takes each block that `extent` offers and gathers its `evidence`. links/ proposes
ids and links, and `timing` durations. Each pair of those is a reading, scored by `points`.
"""
