"""An MPS file in HiGHS with its defaults: FILE."""

import sys

import highspy

highs = highspy.Highs()
highs.silent()
highs.readModel(sys.argv[1])
highs.run()
print(highs.getObjectiveValue())
