"""The serial scheme and its population search, on flat arrays.

`scheme` and `evolution` use only whole numbers, floats and indexing, so Numba can compile them.
Without it the same functions run as they are, and give the same schedules.
"""
