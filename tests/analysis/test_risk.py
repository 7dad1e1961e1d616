"""A simulation against distributions whose figures can be derived. Margins are four errors."""

import json
from math import sqrt

import numpy as np
import pytest
from helpers import SAMPLES, project
from hypothesis import given
from hypothesis import strategies as st
from mixed.draws import draw_faults
from scipy import stats

import cpmopt
from cpmopt.analysis.risk import clocks, draws
from cpmopt.analysis.risk.distributions import quantiles
from cpmopt.analysis.risk.statistics import percentile, percentile_error, share_error
from cpmopt.model.uncertainty import Triple

RANGES = "id,duration,optimistic,pessimistic,distribution,predecessors\n"
TRIANGLE = RANGES + "A,20,10,40,,\n"
MERGE = RANGES + "A,15,10,20,uniform,\nB,15,10,20,uniform,\n"
REGISTER = "name,probability,activities,low,likely,high,cost\n"


def near(value, margin):
    return pytest.approx(value, abs=margin)


def simulated(content, read=None, **options):
    return cpmopt.risk(project(content, **(read or {})), **options)


@given(st.floats(0, 1), st.floats(0.002, 0.998))
def test_quantiles_are_those_of_scipy(mode, share):
    triple, shares = Triple(10, 10 + 30 * mode, 40), np.array([share])
    triangular = stats.triang.ppf(share, mode, loc=10, scale=30)
    pert = stats.beta.ppf(share, 1 + 4 * mode, 5 - 4 * mode, loc=10, scale=30)
    assert quantiles("triangular", triple, shares)[0] == pytest.approx(triangular)
    assert quantiles("pert", triple, shares)[0] == near(pert, 0.02)
    assert quantiles("uniform", triple, shares)[0] == pytest.approx(10 + 30 * share)


def test_one_triangle():
    forecast = simulated(TRIANGLE, deadline=25)
    assert forecast.p80_duration == near(40 - sqrt(120), 0.45)
    assert forecast.mean_duration == near(70 / 3, 0.25)
    assert forecast.on_time == near(1 - 225 / 600, 0.02)
    assert forecast.contingency_days == pytest.approx(forecast.p80_duration - 20)
    assert forecast.activities["A"].sensitivity == 1


def test_parallel_work_ends_later_than_either_unless_it_moves_as_one():
    apart = simulated(MERGE)
    assert apart.p50_duration == near(10 + 10 * sqrt(0.5), 0.15)
    assert apart.activities["A"].criticality == near(0.5, 0.02)
    assert simulated(MERGE, correlation=1).p50_duration == near(15, 0.2)


@pytest.mark.parametrize("wanted", [0.2, 0.6, 0.9])
def test_the_correlation_is_one_of_ranks(wanted):
    job = project(f'activities = "a.csv"\ncorrelation = {wanted}', "a.toml", {"a.csv": MERGE})
    first, second = draws.Sampler(job, [7200, 7200]).own_durations(100_000)
    assert stats.spearmanr(first, second).statistic == near(wanted, 0.008)


def test_sensitivity_is_each_share_of_the_deviation():
    # Deviations of 3 and 4 in a row make one of 5. C is critical, but only its start counts.
    rows = "A,9,6,12,uniform,\nB,9,5,13,uniform,C SS\nC,2,1,3,uniform,A\n"
    found = simulated(RANGES + rows).activities
    assert [found[each].sensitivity for each in "ABC"] == near([0.6, 0.8, 0], 0.02)
    assert found["C"].criticality == 1


def test_work_that_is_held_by_its_finish_brings_the_finish_forward():
    rows = "A,20,,,,\nB,5,4,6,uniform,A FF\nC,20,,,,B SS\n"
    assert simulated(RANGES + rows).activities["B"].sensitivity == -1


def test_a_weekend_absorbs_an_overrun():
    content = "id,duration,predecessors,calendar,optimistic,pessimistic,distribution\n"
    content += "Cure,5,,Mon-Sun,4,6,uniform\nStrip,1,Cure,,,,\n"
    forecast = simulated(content, {"start": "2027-03-01"}, deadline=5.5)
    assert str(forecast.p80_finish_date) == "2027-03-08 17:00:00"
    assert forecast.on_time == near(0.25, 0.02)  # a cure of up to 4.5 days


def test_only_the_work_that_remains_is_uncertain():
    content = (
        "id,duration,predecessors,optimistic,pessimistic,actual_start,actual_finish,remaining\n"
    )
    content += "A,5,,1,50,2027-03-01,2027-03-05,\nB,10,A,10,20,2027-03-08,,5\n"
    forecast = simulated(content, {"data_date": "2027-03-15"}, distribution="uniform")
    assert forecast.p50_duration == near(10 + 7.5, 0.1)  # half of 10 to 20 is left
    assert forecast.activities["A"].criticality == 0


def test_a_draw_pays_for_its_time_and_is_not_charged_as_crashing():
    content = "id,duration,optimistic,pessimistic,normal_cost,running_cost,crash_duration,slope\n"
    content += "A,10,5,15,1000,10,5,9999\n"
    terms = {"overhead": 100, "contract_finish": 10, "late_penalty": 50, "early_bonus": 20}
    forecast = simulated(content, **terms)
    early, late = forecast.p10_duration, forecast.p90_duration
    assert forecast.cost == 2100
    assert forecast.p10_cost == near(1000 + 110 * early - 20 * (10 - early), 0.01)
    assert forecast.p90_cost == near(1000 + 110 * late + 50 * (late - 10), 0.01)


def test_a_level_of_effort_is_paid_for_as_long_as_it_lasts():
    content = "id,duration,predecessors,activity_type,running_cost\n"
    content += "A,10,,,\nSite,0,A SS;A FF,level of effort,100\n"
    forecast = simulated(content, spread="-10%..+30%")
    assert forecast.p80_cost == near(100 * forecast.p80_duration, 0.01)


def test_each_risk_saves_what_a_run_without_it_shows(write):
    rows = ["Rock,30%,Dig,2,4,10,6000\n", "Slow,60%,all,100%,110%,140%,\n", "Price,50%,,,,,900\n"]
    house = cpmopt.read(SAMPLES / "house.toml")

    def run(kept):
        register = write(REGISTER + "".join(kept), "risks.csv")
        return cpmopt.risk(house, risks=register, spread="±10%", iterations=500)

    whole = run(rows)
    for effect in whole.risks:
        without = run(row for row in rows if not row.startswith(effect.name))
        assert effect.days == near(whole.p80_duration - without.p80_duration, 1e-3)
        assert effect.cost == near(whole.p80_cost - without.p80_cost, 0.02)


def test_factors_come_before_added_time(write):
    register = write(REGISTER + "Add,1,A,,2,,\nDouble,1,A,,200%,,\n", "risks.csv")
    assert simulated("id,duration\nA,10\n", risks=register).p50_duration == 22


def test_one_draw_of_a_risk_serves_all_its_activities(write):
    register = write(REGISTER + "Slow,100%,trade:mason,100%,100%,150%,\n", "risks.csv")
    content = "id,duration,predecessors,trade\nA,10,,Mason\nB,10,A,Mason\n"
    assert simulated(content, risks=register).p80_duration == near(30 - 10 * sqrt(0.2), 0.2)


def test_other_rows_and_other_chunks_leave_an_activitys_draws_alone(monkeypatch):
    alone = simulated(TRIANGLE, iterations=900, correlation=0.5)
    monkeypatch.setattr(draws, "CHUNK_CELLS", 1)
    beside = simulated(RANGES + "Z,1,1,2,,\nA,20,10,40,,\n", iterations=900, correlation=0.5)
    assert beside.percentiles == alone.percentiles
    assert simulated(TRIANGLE, iterations=900, seed=1).percentiles != alone.percentiles


def test_a_long_tail_widens_the_window(write):
    register = write(REGISTER + "Stop,1,A,,5000,,\n", "risks.csv")
    assert simulated("id,duration\nA,1\n", risks=register, iterations=10).p50_duration == 5001


def test_a_draw_beyond_all_dates_is_refused(write):
    register = write(REGISTER + "Stop,1,A,,360000,,\n", "risks.csv")
    with pytest.raises(cpmopt.InputError, match="beyond the years"):
        simulated("id,duration\nA,1\n", risks=register, iterations=10)


@pytest.mark.parametrize("room", [0, clocks.MOST_TABLE_MINUTES])
def test_draws_through_a_junction_are_those_of_a_schedule(monkeypatch, room):
    monkeypatch.setattr(clocks, "MOST_TABLE_MINUTES", room)
    weeks = "Mon-Fri", "Mon-Sat", "Mon-Sun"
    rows = ["id,duration,predecessors,parent,calendar", "S,,,,", "T,,S FS+1,,"]
    rows += [f"{s}{n},{1 + n % 7},,{s},{weeks[n % 3]}" for s in "ST" for n in range(25)]
    job = project("\n".join(rows), start="2027-03-01")
    assert job.junctions == 1
    assert list(draw_faults(job, seed=1, count=30)) == []


def test_the_stated_errors_cover_the_truth_19_times_in_20():
    samples = np.random.default_rng(0).random((400, 1000))
    shares = (samples < 0.8).mean(axis=1)
    of_share = np.mean([abs(each - 0.8) <= share_error(each, 1000) for each in shares])
    of_p80 = np.mean([abs(percentile(s, 0.8) - 0.8) <= percentile_error(s, 0.8) for s in samples])
    assert 0.93 <= of_share <= 0.99
    assert 0.93 <= of_p80 <= 0.995


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("A,5,,,\nB,5,A,mandatory start,2027-03-08\n", "Mandatory or manual dates hold B"),
        ("A,5,,,\nB,9,A SS,,\n", "No work waits for the finish of A"),
    ],
)
def test_what_hides_risk_is_named(rows, warning):
    content = "id,duration,predecessors,constraint,constraint_date\n" + rows
    forecast = simulated(content, {"start": "2027-03-01"}, spread="±10%", iterations=10)
    assert any(warning in notice for notice in forecast.notices)


def test_the_same_seed_gives_the_same_bytes_in_every_file(cli, tmp_path):
    names = [f"out.{ending}" for ending in ("html", "svg", "json", "csv", "md", "xlsx")]
    outputs = " ".join(f"-o {name}" for name in names)
    ask = f"risk --spread ±20% --iterations 300 {outputs} --risks"

    def run():
        assert cli(ask, SAMPLES / "house_risks.csv", SAMPLES / "house.toml").code == 0
        return [(tmp_path / name).read_bytes() for name in names]

    assert run() == run()


def test_a_gate_and_a_batch(cli, write):
    write(TRIANGLE, "a.csv")
    assert cli("risk a.csv --deadline 25 --require 'on_time >= 0.8'").code == 5

    write("name,project,command,deadline,overhead\nx,a.csv,risk,25,1\ny,a.csv,risk,30,2\n", "b.csv")
    first, second = json.loads(cli("batch b.csv --jobs 1 --format json").out)["scenarios"]
    assert first["p80_duration"] == second["p80_duration"]
    assert (first["best"], first["measure"]) == (True, "P80 cost")
    assert second["on_time"] == near(1 - 100 / 600, 0.02)
