"""What a written file keeps, and what a failed write says."""

import codecs
import os
import subprocess
from pathlib import Path

import pytest
from helpers import PROGRAM

import cpmopt
from cpmopt.commands.faults import fault_text
from cpmopt.reports.output import write_atomically


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes")
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_overwriting_keeps_the_mode(tmp_path, mode):
    path = tmp_path / "plan.csv"
    path.touch()
    path.chmod(mode)
    write_atomically(path, b"new")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", mode)


@pytest.mark.parametrize(("name", "is_marked"), [("Dig", False), ("Béton", True)])
def test_only_a_csv_beyond_ascii_has_a_byte_order_mark(cli, write, name, is_marked):
    job = write(f"id,duration\n{name},5\n".encode())
    cli(f"schedule {job} -o plan.csv")
    cli(f"init costs.csv --from {job}")
    for path in ("plan.csv", "costs.csv"):
        assert Path(path).read_bytes().startswith(codecs.BOM_UTF8) == is_marked
    assert cpmopt.read("plan.csv").activities[0].id == name


def failure(job, **options):
    command = [*PROGRAM, "schedule", job, "-o", "plan.xlsx"]
    outcome = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert (outcome.returncode, "Traceback" in outcome.stderr) == (2, False), outcome.stderr
    return outcome.stderr


def test_a_refused_workbook_prints_no_traceback(write):
    assert "too long" in failure(write(f"id,name,duration\nA,{'x' * 32_768},5\n"))


@pytest.mark.parametrize("rows", [1, 200])
def test_a_full_disk_prints_no_traceback(write, rows):
    resource = pytest.importorskip("resource")
    job = write("id,duration\n" + "".join(f"A{row},5\n" for row in range(rows)))
    message = failure(job, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (900, 900)))
    assert "temporary folder" in message


def test_a_fault_without_a_message_is_named():
    assert fault_text(MemoryError()) == "memory ran out"
    assert fault_text(OverflowError()) == "OverflowError"
