"""Saving a plan and reading it again changes nothing."""

import gc
import io
import json
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from math import isclose
from pathlib import Path
from tempfile import TemporaryDirectory

import cpmopt
from cpmopt.cli.main import main
from mixed.case import SUMMARY
from mixed.invariants import SUM_ROUNDING

DATES = ("start_date", "finish_date", "duration", "remaining_duration")
# The costs of `supervise` and the floats of `level` are their own, and not those of a schedule.
KEPT = {
    "schedule": (*DATES, "cost", "total_float", "free_float"),
    "crash": (*DATES, "cost"),
    "supervise": (*DATES, "crew"),
    "level": (*DATES, "cost"),
}


def round_trip_faults(case, command, options):
    with TemporaryDirectory() as folder, chdir(folder):
        for name, content in case.files().items():
            Path(name).write_text(content, encoding="utf-8")
        arguments = [*case.arguments(command, options), "--format", "json", "-o", case.saved_as]
        printed = _output_of(arguments)
        if not Path(case.saved_as).exists():
            yield "nothing is saved", ""
            return

        # A workbook keeps all settings, and a CSV only the work weeks and the calendars of lags.
        lost = case.options() if case.saved_as.endswith(".csv") else {}
        lost.pop("workweek", None)
        lost.pop("lag_calendar", None)
        saved = cpmopt.read(case.saved_as, **lost)
        again = cpmopt.schedule(saved)

    before = json.loads(printed)["activities"]
    after = {each["id"]: each for each in again.to_dict()["activities"]}
    if case.scarce and command != "schedule":
        peaks = cpmopt.resources(saved).peak
        if peaks.get(case.scarce, 0) != json.loads(printed)["peak"].get(case.scarce, 0):
            yield "the peak changes", peaks
    for name in _kept(case, command):
        for old in before:
            new = after[old["id"]]
            if not _same(old[name], new[name]):
                yield f"{name} changes", f"{old['id']}: {old[name]} to {new[name]}"
                return


def _kept(case, command):
    """A summary's links are saved as its members', where MS Project's free float counts them."""
    if case.program() == "msproject" and any(link.before == SUMMARY for link in case.links):
        return [name for name in KEPT[command] if name != "free_float"]
    return KEPT[command]


def _same(old, new):
    if isinstance(old, str) or isinstance(new, str):
        return old == new
    return isclose(old or 0, new or 0, rel_tol=SUM_ROUNDING)  # no cost is a cost of 0


def _output_of(arguments):
    output = io.TextIOWrapper(io.BytesIO(), encoding="utf-8")
    thresholds = gc.get_threshold()  # the command line all but turns collection off
    with redirect_stdout(output), redirect_stderr(io.StringIO()), suppress(SystemExit):
        main(arguments)
    gc.set_threshold(*thresholds)
    output.seek(0)
    return output.read()
