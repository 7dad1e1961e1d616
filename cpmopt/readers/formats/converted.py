"""The files that MPXJ opens for us, such as .mpp. They are read as the MS Project XML it makes."""

import json
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.ms.read import read_ms_project
from cpmopt.readers.formats.source import Source
from cpmopt.support.errors import InputError

_SCRIPT = Path(__file__).with_name("mpxj_process.py")
_MOST_SECONDS = 600
_LONGEST_DETAIL = 160
_MICROSOFT = ("MPP", "MPD", "MSPDI")  # MPXJ's names for the kinds that MS Project alone saves

_INSTALL_EXTRA = 'Install the extra with: pip install "cpmopt[mpp]".'
_INSTALL_JAVA = (
    "Install Java 11 or later (Debian and Ubuntu: apt install default-jre-headless; macOS: brew "
    "install --cask temurin; Windows: winget install EclipseAdoptium.Temurin.21.JRE), "
    "or set JAVA_HOME to the folder of one."
)
_OR_XML = "Or, in the program that made it, choose File > Save As with MS Project's XML format."
_FAULTS = {
    "extra": f"is opened with MPXJ, which is not installed. {_INSTALL_EXTRA} It also needs Java. "
    f"{_INSTALL_JAVA} {_OR_XML}",
    "java": f"is opened with MPXJ, which found no Java that works. {_INSTALL_JAVA} {_OR_XML}",
    "password": "is protected by a password. Save a copy without one, and give that.",
    "damaged": "cannot be read: {detail}. It may be damaged or cut short, so save it again. "
    + _OR_XML,
}


def read_converted(data: bytes, file: str, diagnostics: Diagnostics) -> Source:
    """The project in a file of any format that MPXJ reads."""
    report, xml = _convert(data)
    if fault := report.get("fault"):
        detail = " ".join(report.get("detail", "").split())[:_LONGEST_DETAIL].rstrip(".")
        raise InputError(f"{file} {_FAULTS[fault].format(detail=detail)}")

    if report["kind"] not in _MICROSOFT and not report["program"].startswith("Microsoft"):
        diagnostics.caveat(_other_rules(file, report))
    if int(report["projects"]) > 1:
        diagnostics.caveat(
            f"{file} holds {report['projects']} projects, and the first is read. "
            "Save any other in a file of its own."
        )
    return read_ms_project(xml, file, diagnostics)


def _other_rules(file: str, report: dict[str, str]) -> str:
    program = report["program"] or "another program"
    notice = f"{file} is from {program}. MS Project's rules are applied to it, so dates may differ."
    if report["finish"]:
        notice += f" The file's own finish is {report['finish'][:16].replace('T', ' ')}."
    return notice


def _convert(data: bytes) -> tuple[dict[str, str], bytes]:
    """The script's report, and the XML if there is no fault."""
    if not (find_spec("mpxj") and find_spec("jpype")):
        return {"fault": "extra"}, b""

    with TemporaryDirectory(prefix="cpmopt-") as folder:
        source, target, report = (Path(folder, name) for name in ("in", "out.xml", "report.json"))
        source.write_bytes(data)
        command = [sys.executable, "-P", *map(str, (_SCRIPT, source, target, report))]
        try:
            subprocess.run(
                command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_MOST_SECONDS
            )
        except subprocess.TimeoutExpired:
            return {"fault": "damaged", "detail": f"MPXJ took over {_MOST_SECONDS} seconds"}, b""

        if not report.exists():  # Java ends the whole process where it cannot start
            return {"fault": "java"}, b""
        outcome = json.loads(report.read_text(encoding="utf-8"))
        return outcome, b"" if "fault" in outcome else target.read_bytes()
