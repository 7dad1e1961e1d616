"""The linear curve by HiGHS, warm-started at each day: FILE FIRST_DEADLINE."""

import sys

import highspy
import numpy as np
from table import read

rows, links = read(sys.argv[1])
count = len(rows)
normal, crash, slope = (
    np.array([float(row[key]) for row in rows])
    for key in ("duration", "crash_duration", "cost_slope")
)
highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
# The columns are the starts, the days saved, and the finish.
highs.addVars(
    2 * count + 1, np.zeros(2 * count + 1), [*[np.inf] * count, *(normal - crash), np.inf]
)
highs.changeColsCost(count, np.arange(count, 2 * count), slope)
for before, after, kind, lag in links:
    terms = {after: 1, before: -1}
    if kind[0] == "F":
        terms[count + before], lag = 1, lag + normal[before]
    if kind[1] == "F":
        terms[count + after], lag = -1, lag - normal[after]
    highs.addRow(lag, np.inf, len(terms), list(terms), list(terms.values()))
for last in set(range(count)) - {before for before, _, kind, _ in links if kind[0] == "F"}:
    highs.addRow(normal[last], np.inf, 3, [2 * count, last, count + last], [1, -1, 1])

deadline = int(sys.argv[2])
while True:
    highs.changeColBounds(2 * count, 0, deadline)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        break
    print(deadline, round(highs.getObjectiveValue()))
    deadline -= 1
