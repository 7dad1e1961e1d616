"""Schedule written plans with MPXJ: PROJECT FILE... Prints the finish of each."""

import sys

import jpype
import mpxj  # noqa: F401 - it puts its jars on the class path

jpype.startJVM()
code, *paths = sys.argv[1:]
for path in paths:
    projects = list(jpype.JClass("org.mpxj.reader.UniversalProjectReader")().readAll(path))
    named = (each for each in projects if str(each.getProjectProperties().getProjectID()) == code)
    project = next(named, projects[0])
    properties = project.getProjectProperties()
    is_p6 = path.endswith(".xer")
    scheduler = "PrimaveraScheduler" if is_p6 else "MicrosoftScheduler"
    start = properties.getPlannedStart() if is_p6 else properties.getStartDate()
    try:
        jpype.JClass(f"org.mpxj.cpm.{scheduler}")().schedule(project, start)
    except jpype.JException as error:
        print("finish", type(error).__name__)
        continue
    work = (task for task in project.getTasks() if not task.getSummary())
    finishes = (task.getActualFinish() or task.getEarlyFinish() for task in work)
    print("finish", max(str(each) for each in finishes if each))
