"""Runs whole processes side by side, and prints each ratio against its target."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
CPMOPT = Path(sys.executable).with_name("cpmopt")

# Unbuffered output slows the peers, and compiling at every start slows cpmopt.
os.environ.pop("PYTHONUNBUFFERED", None)
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run(*command, fine=(0,)):
    began = time.perf_counter()
    with subprocess.Popen(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in fine:
        sys.exit(f"exit {process.returncode}: {' '.join(map(str, command))}")
    return Run(seconds, usage.ru_maxrss / 1024, output.decode())


def race(*commands, repeat=5):
    """The fastest run of each command. They take turns, so that they share any slow spell."""
    rounds = [[run(*command) for command in commands] for _ in range(repeat)]
    return [min(runs) for runs in zip(*rounds, strict=True)]


def peer(name, *arguments):
    return (sys.executable, HERE / "peers" / f"{name}.py", *arguments)


def verdict(what, value, *, most=None, least=None, detail=""):
    met = value <= most if most is not None else value >= least
    target = f"<= {most:g}" if most is not None else f">= {least:g}"
    print(
        f"{'met   ' if met else 'MISSED'} {what}: {value:.4g} (target {target}) {detail}",
        flush=True,
    )


def times(ours, theirs):
    return f"[{ours.seconds:.2f} s against {theirs.seconds:.2f} s]"


def answer(done):
    return json.loads(done.output)


def normal_duration(path):
    return answer(run(CPMOPT, "schedule", path, "--format", "json"))["duration"]


def against_cvxpy(command, path, deadline, model):
    """Race one fractional plan, and show both optima."""
    ours, theirs = race(
        (CPMOPT, command, path, "--deadline", deadline, "--fractional", "--format", "json"),
        peer("cvxpy_model", path, deadline, model),
        repeat=2,
    )
    assert answer(ours)["status"] == "optimal"
    values = f" optima {answer(ours)['objective']:.9g} and {float(theirs.output):.9g}"
    ratio = theirs.seconds / ours.seconds
    verdict(
        f"fractional {model}, speed over CVXPY", ratio, least=3, detail=times(ours, theirs) + values
    )
    verdict(f"fractional {model}, MB", ours.megabytes, most=1024)
