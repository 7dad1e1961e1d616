"""Whole crews as a plain MIP in HiGHS: FILE DEADLINE SECONDS. Prints the best value and bound."""

import math
import sys

import highspy
from table import read

rows, links = read(sys.argv[1])
highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
highs.setOptionValue("time_limit", float(sys.argv[3]))
ends = []
for row in rows:
    start, finish = highs.addVariable(), highs.addVariable(ub=float(sys.argv[2]))
    crews = {crew: highs.addBinary(obj=crew) for crew in range(1, int(row["max_crew"]) + 1)}
    needed = highs.qsum(math.ceil(int(row["work"]) / crew) * x for crew, x in crews.items())
    highs.addConstr(highs.qsum(crews.values()) == 1)
    highs.addConstr(finish - start >= needed)
    highs.addConstr(finish - start <= int(row["max_duration"]))
    ends.append({"S": start, "F": finish})
for before, after, kind, lag in links:
    highs.addConstr(ends[after][kind[1]] - ends[before][kind[0]] >= lag)
highs.run()
print(highs.getInfo().objective_function_value, highs.getInfo().mip_dual_bound)
