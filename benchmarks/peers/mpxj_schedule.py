"""Read and schedule one project of a P6 file with MPXJ: FILE PROJECT. Prints the early dates."""

import sys

import jpype
import mpxj  # noqa: F401 - it puts its jars on the class path

jpype.startJVM()
reader = jpype.JClass("org.mpxj.primavera.PrimaveraXERFileReader")()
project = next(
    each
    for each in reader.readAll(sys.argv[1])
    if str(each.getProjectProperties().getProjectID()) == sys.argv[2]
)
start = project.getProjectProperties().getPlannedStart()
jpype.JClass("org.mpxj.cpm.PrimaveraScheduler")().schedule(project, start)
for task in project.getTasks():
    print(task.getActivityID(), task.getEarlyStart(), task.getEarlyFinish())
