"""What is promised for good. These lists may grow, and nothing may leave them."""

import inspect
import re
import shutil
from pathlib import Path

import pytest
from helpers import CASES, SAMPLES

import cpmopt
from cpmopt.cli.main import command_group, names_by_purpose

OUTPUT = "format output chart require title client revision currency paper"
TABLE = f"{OUTPUT} verbose column sheet encoding date-order decimal header-row rows"
PROJECT = f"{TABLE} start workweek holiday holidays data-date lag-calendar project with starts"
PROJECT += " finish depth"
VIEW = "sort critical gantt"
INDIRECT = "overhead contract-finish late-penalty early-bonus"
SEARCHING = "limit no-limits time-limit threads seed"
SOLVING = f"{SEARCHING} peak-cost fractional"
UNCERTAINTY = "spread distribution correlation risks iterations"
OPTIONS = {
    "init": "from project",
    "schedule": f"{PROJECT} {VIEW} deadline compare",
    "explain": f"{PROJECT} deadline",
    "check": f"{PROJECT} deadline threshold",
    "risk": f"{PROJECT} {INDIRECT} {UNCERTAINTY} deadline seed",
    "crash": f"{PROJECT} {VIEW} {INDIRECT} {SOLVING} deadline budget write-model "
    f"confidence {UNCERTAINTY}",
    "curve": f"{PROJECT} {INDIRECT} {SOLVING} objective from to step supervision-rate",
    "crew": f"{PROJECT} {VIEW} {SOLVING} deadline overhead write-model",
    "supervise": f"{PROJECT} {VIEW} {INDIRECT} {SOLVING} deadline supervision-rate write-model",
    "resources": f"{PROJECT} by",
    "level": f"{PROJECT} {VIEW} {SEARCHING} flatten target deadline",
    "batch": f"{OUTPUT} command baseline jobs shard cluster output-dir resume",
    "diff": PROJECT,
    **dict.fromkeys(("allocate", "flow", "lp"), f"{TABLE} whole time-limit"),
}

TERMS = "overhead contract_finish late_penalty early_bonus"
SOLVE = "limit no_limits peak_cost fractional time_limit threads seed"
FUNCTIONS = {
    "read": "source start finish workweek holidays holiday data_date lag_calendar project with_ "
    "columns sheet encoding date_order decimal header_row rows starts title client revision "
    "currency depth paper",
    "schedule": "project deadline compare",
    "explain": "project activity deadline",
    "check": "project deadline threshold",
    "crash": f"project deadline budget {TERMS} {SOLVE} confidence {UNCERTAINTY}",
    "risk": f"project deadline {UNCERTAINTY} seed {TERMS}",
    "curve": f"project objective from_ to step {TERMS} supervision_rate {SOLVE}",
    "crew": f"project deadline overhead {SOLVE}",
    "supervise": f"project deadline {TERMS} supervision_rate {SOLVE}",
    "diff": "old new",
    "resources": "project by",
    "level": "project limit flatten target deadline no_limits time_limit threads seed",
}
CLASSES = (
    "Audit Curve Diff Explanation Forecast InputError Plan Project RecheckError Schedule Usage"
)

EVERY = "command version format notices passed requirements"
ACTIVITY = (
    "id name duration remaining_duration crew cost start finish early_start early_finish "
    "late_start late_finish start_date finish_date early_start_date early_finish_date "
    "late_start_date late_finish_date total_float free_float safety_float independent_float "
    "critical on_longest_path option"
)
SCHEDULE = (
    "duration start_date finish_date deadline least_float compared differing critical_path "
    "differences activities summaries links"
)
PLAN = (
    f"{SCHEDULE} status objective bound gap extra_gap reason shortest_duration normal_duration "
    "normal_objective next_day_cost costs peak labour_peak normal_peak changes obstacles fit "
    "overtime idle_work float_used unlimited_objective unlimited_duration binding_limits "
    "confidence on_time on_time_error"
)
CHANGE = "id name duration_before duration crew_before crew extra_cost delay waits_for "
CHANGE += "option overtime"
FIELDS = [
    ("schedule house.csv", SCHEDULE, {"activities": ACTIVITY}),
    (
        "explain house.csv Roof",
        f"{ACTIVITY} steps",
        {"steps": "dates id name start finish start_date finish_date set_by also"},
    ),
    (
        "check house.csv",
        "failures assessed checks",
        {"checks": "number name title status value limit offenders note"},
    ),
    (
        "risk house.csv --risks house_risks.csv --iterations 10",
        "iterations seed duration finish_date cost deadline on_time on_time_error mean_duration "
        "mean_cost p10_duration p10_finish_date p10_cost p50_duration p50_finish_date p50_cost "
        "p80_duration p80_finish_date p80_cost p90_duration p90_finish_date p90_cost "
        "p80_duration_error p80_cost_error contingency_days contingency_cost objective "
        "percentiles risks activities",
        {
            "percentiles": "percent duration finish_date cost",
            "risks": "name probability days cost mean_days mean_cost",
            "activities": "id name criticality sensitivity swing",
        },
    ),
    ("schedule house.csv", SCHEDULE, {"links": "predecessor successor type lag driving float"}),
    ("crash house.csv --deadline 100", PLAN, {"activities": ACTIVITY, "changes": CHANGE}),
    ("crew house.csv --deadline 9", PLAN, {"obstacles": "id name duration finish limit"}),
    ("level house.csv --limit Carpenter=4", PLAN, {"changes": CHANGE}),
    (
        "curve house.csv",
        "minimised status reason objective duration finish_date shortest_duration "
        "normal_duration best points",
        {"points": "deadline date value indirect total status gap slope changes extra_gap free"},
    ),
    (
        "resources house.csv",
        "by peak labour_peak duration finish_date work usage cumulative",
        {
            "usage": "day date resource units work",
            "cumulative": "day date early_work late_work early_cost late_cost",
        },
    ),
    (
        "batch house.csv --command schedule --jobs 1",
        "baseline scenarios",
        {
            "scenarios": "name project command options input_hash status objective gap measure "
            "duration finish_date objective_change duration_change best passed failed error "
            "exit_code notices finish_change extra_gap on_time p80_duration slip"
        },
    ),
    (
        "diff house.csv house_revised.csv",
        "finish_date_before finish_date duration_before duration slip causes cost_before cost "
        "cost_change added removed drivers milestones joined_path left_path renames changes",
        {
            "changes": "id name field before after kind",
            "drivers": "id name field before after kind days",
            "milestones": "id name finish_before finish finish_date_before finish_date slip",
        },
    ),
    (
        "lp precast.csv",
        "status sense objective bound gap extra_gap reason culprits quantities limits",
        {
            "quantities": "id quantity reduced_cost",
            "limits": "id kind used limit slack shadow_price valid_from valid_to",
        },
    ),
]


def test_commands_and_options():
    shown = {
        name: {each.opts[-1] for each in command.params if getattr(each, "hidden", True) is False}
        for name, command in command_group().commands.items()
    }
    assert shown == {
        name: {f"--{flag}" for flag in flags.split()} for name, flags in OPTIONS.items()
    }
    assert [name for names in names_by_purpose().values() for name in names] == list(OPTIONS)


def test_exported_names_and_their_arguments():
    assert set(cpmopt.__all__) == {*FUNCTIONS, *CLASSES.split(), "__version__"}
    signatures = {
        name: " ".join(inspect.signature(getattr(cpmopt, name)).parameters) for name in FUNCTIONS
    }
    assert signatures == FUNCTIONS


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_parameters_and_errors(name):
    text = inspect.getdoc(getattr(cpmopt, name))
    entries = re.findall(r"^    (\w+): ", text, re.MULTILINE)
    assert set(entries) >= {*FUNCTIONS[name].split(), "InputError"}


@pytest.mark.parametrize(("command", "top", "rows"), FIELDS, ids=[each[0] for each in FIELDS])
def test_json_fields(cli, command, top, rows):
    shutil.copytree(SAMPLES, ".", dirs_exist_ok=True)
    result = cli(f"{command} --format json").json
    assert set(result) == {*EVERY.split(), *top.split()}
    assert {name: " ".join(result[name][0]) for name in rows} == rows


def test_what_format_1_stored_still_opens(cli):
    """The files in that folder were saved by the first release, and are never to be remade."""
    shutil.copytree(CASES / "format_1", ".", dirs_exist_ok=True)
    assert cli("schedule plan.xlsx --format json").json["finish_date"] == "2027-07-16T17:00"
    assert cli("schedule plan.csv --format json").json["duration"] == 95
    resumed = cli("batch bids.csv --output-dir results --resume --jobs 1 --format json").json
    assert any("An earlier release gave" in notice for notice in resumed["notices"])
    (row,) = resumed["scenarios"]
    assert (row["objective"], row["passed"]) == (415_240, True)


def test_what_release_0_2_stored_still_opens(cli):
    """The files in that folder were saved by release 0.2.0, and are never to be remade."""
    shutil.copytree(CASES / "release_0_2", ".", dirs_exist_ok=True)
    for plan in "plan.xlsx", "plan.csv":
        saved = cli(f"schedule {plan} --format json").json
        assert (saved["finish_date"], len(saved["summaries"])) == ("2027-04-02T17:00", 1)
    assert cli("risk plan.xlsx --format json").json["on_time"] == pytest.approx(0.8396, abs=0.02)
    assert "Alder Homes" in cli("schedule plan.xlsx").out
    assert cli("schedule template.xlsx").code == 0

    stored = {path: path.read_bytes() for path in Path("results").iterdir()}
    resumed = cli("batch bids.csv --output-dir results --resume --jobs 1 --format json").json
    assert [row["slip"] for row in resumed["scenarios"]] == [None, None, 3]
    assert {path: path.read_bytes() for path in Path("results").iterdir()} == stored


def test_a_path_in_place_of_a_project_is_pointed_to_read():
    with pytest.raises(TypeError, match=r"cpmopt\.read"):
        cpmopt.crash("project.csv", deadline=5)
