"""A script that turns a planner's file into MS Project XML with MPXJ: SOURCE TARGET REPORT.

It runs in a process of its own, since Java prints to standard output, starts only once in a
process and does not survive a fork. REPORT gets a JSON object that says how it went.
"""

import json
import sys
from pathlib import Path
from typing import Any

_JAVA_OPTIONS = (
    "-Djava.awt.headless=true",
    "-XX:TieredStopAtLevel=1",  # a run is too short to gain from the optimising compiler
    "-XX:+UseSerialGC",
)


def convert(source: str, target: str) -> dict[str, str]:
    """Write the XML, and report the file's kind; or report a fault and its detail."""
    try:
        import jpype
        import mpxj  # noqa: F401 - it puts its jars on the class path
    except ImportError as error:
        return {"fault": "extra", "detail": str(error)}

    try:
        jpype.startJVM(*_JAVA_OPTIONS)
        reader = jpype.JClass("org.mpxj.reader.UniversalProjectReader")()
        writer = jpype.JClass("org.mpxj.mspdi.MSPDIWriter")()
    except Exception as error:  # which kind depends on the system and on what Java lacks
        return {"fault": "java", "detail": str(error)}

    try:
        return _write(list(reader.readAll(source)), writer, target)
    except jpype.JException as error:
        detail = str(error.getMessage() or error)
        is_locked = "password protected" in detail
        return {"fault": "password" if is_locked else "damaged", "detail": detail}


def _write(projects: list[Any], writer: Any, target: str) -> dict[str, str]:
    if not projects or projects[0] is None:
        return {"fault": "damaged", "detail": "its format is not recognised"}
    project = projects[0]

    # Splits show only in the timephased data. What the file lacks must not be made up.
    writer.setWriteTimephasedData(True)
    writer.setGenerateMissingTimephasedData(False)
    writer.write(project, target)

    properties = project.getProjectProperties()
    return {
        "kind": str(properties.getFileType() or ""),
        "program": str(properties.getFileApplication() or ""),
        "finish": str(project.getLatestFinishDate() or ""),
        "projects": str(len(projects)),
    }


if __name__ == "__main__":
    source_path, target_path, report_path = sys.argv[1:]
    Path(report_path).write_text(json.dumps(convert(source_path, target_path)), encoding="utf-8")
