"""Saving a schedule or a plan and reading it again changes nothing, or a notice says what."""

import random
from datetime import date, timedelta

import pytest
from helpers import column, project
from reporting import contents

import cpmopt
from cpmopt.readers.files.access import remembering
from cpmopt.reports.document import View

ENDINGS = [".csv", ".xlsx"]
START = date(2027, 3, 1)  # a Monday
SEEDS = 24
FIELDS = (
    "id,parent,duration,predecessors,calendar,constraint,constraint_date,activity_type,"
    "actual_start,actual_finish,remaining_duration,resources,crash_duration,cost_slope"
).split(",")
CONSTRAINTS = ["SNET", "FNET", "start on or before", "finish on or before", "MSO", "MFO", "ALAP"]
LAGS = ["", "", "+2d", "-1d", "+3h", "+2ed", "-5eh", "+50%", "-25%", "+33e%"]


def saved(result, ending):
    return contents(result, f"plan{ending}", View())


def again(result, ending):
    return cpmopt.schedule(project(saved(result, ending).data, f"plan{ending}"))


def dates(result):
    return {own: (each.start, each.finish, each.start_date, each.finish_date)
            for own, each in result.activities.items()}  # fmt: skip


def random_row(rng, number, earlier, is_dated):
    def day(first, last):
        days = rng.randint(first, last)
        return START + timedelta(days) if is_dated else days

    row = {"id": f"a{number}", "duration": rng.choice([0, 1, 2, 3, 5, 1.5, "2ed", "5h"])}
    links = rng.sample(earlier, min(len(earlier), rng.randint(0, 2)))
    kinds = ["FS", "FS", "SS", "FF", "SF"]
    row["predecessors"] = ";".join(f"{own} {rng.choice(kinds)}{rng.choice(LAGS)}" for own in links)
    if row["duration"] != "2ed":
        row["calendar"] = rng.choice(["", "", "", "Mon-Sun", "Mon-Sat 07:00-17:00", "Night"])
    if row["duration"] == 0:
        row["activity_type"] = rng.choice(["", "start milestone", "finish milestone"])
    elif rng.random() < 0.6:
        row["resources"] = "Crane:1"

    if row["duration"] in (3, 5):
        row |= {"crash_duration": 1, "cost_slope": rng.randint(1, 9)}

    if rng.random() < 0.25:
        row["constraint"] = rng.choice(CONSTRAINTS)
        row["constraint_date"] = "" if row["constraint"] == "ALAP" else day(10, 25)
    if is_dated and rng.random() < 0.2:
        row["actual_start"] = day(0, 3)
        if rng.random() < 0.5:
            row["actual_finish"] = day(4, 8)
        elif row["duration"]:
            row["remaining_duration"] = rng.choice(["", 1, 4])
    return row


def random_project(seed):
    """Six activities, of which the first three may lie beneath a summary."""
    rng = random.Random(seed)
    is_dated = rng.random() < 0.75
    has_summary = rng.random() < 0.5
    rows = [{"id": "S", "calendar": rng.choice(["", "Mon-Sat"])}] if has_summary else []
    for number in range(6):
        earlier = [f"a{each}" for each in range(number)]
        if has_summary and number >= 3:
            earlier.append("S")
        rows.append(random_row(rng, number, earlier, is_dated))
        if has_summary and number < 3:
            rows[-1]["parent"] = "S"
    lines = [FIELDS, *([str(row.get(name, "")) for name in FIELDS] for row in rows)]

    choices = {
        "workweek": ['"Mon-Sat"', '"Sun-Thu"', '"Mon-Fri 07:00-15:00; Sat 08:00-12:00"'],
        "shifts": ['"06:00-16:00"'],
        "hours_per_day": ["7.5"],
        "lag_calendar": ['"successor"', '"project"', '"Night"'],
        "rules": ['"p6"', '"msproject"'],
        "out_of_sequence": ['"override"'],
    }
    settings = ['activities = "job.csv"']
    if is_dated:
        settings.append(f"start = {START}")
        choices["holiday"] = ["[2027-03-03, 2027-03-13, 2027-03-15]"]
        choices["workdays"] = ["[2027-03-14]"]
        choices["data_date"] = ["2027-03-10"]
    settings += [
        f"{name} = {rng.choice(values)}" for name, values in choices.items() if rng.random() < 0.3
    ]
    settings += ["[calendars.Night]", 'shifts = "22:00-06:00"']

    files = {"job.csv": "\n".join(map(",".join, lines)), "job.toml": "\n".join(settings)}
    with remembering({name: text.encode() for name, text in files.items()}):
        return cpmopt.read("job.toml")


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_random_schedule_comes_back_the_same(seed):
    result = cpmopt.schedule(random_project(seed))
    for ending in ENDINGS:
        assert dict(again(result, ending).activities) == dict(result.activities), ending


@pytest.mark.parametrize("seed", range(SEEDS // 4))
@pytest.mark.parametrize("command", ["level", "crash"])
def test_a_random_plan_comes_back_with_its_dates(command, seed):
    first = random_project(seed)
    try:
        if command == "level":
            plan = cpmopt.level(first, limit="Crane=1", time_limit=1)
        else:
            plan = cpmopt.crash(first, overhead=20, time_limit=1)
    except cpmopt.InputError:
        pytest.skip("this project is no question for the command")
    if plan.timing:
        for ending in ENDINGS:
            assert dates(again(plan, ending)) == dates(plan), ending


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_percentage_lag_from_finished_work_stays_of_its_planned_duration(ending):
    # A was planned at 2 days and took 8. B waits for 1 day and takes 1, so the whole is 10.
    table = "id,duration,predecessors,actual_start,actual_finish\n"
    table += "A,2,,2027-03-01,2027-03-10\nB,1,A FS+50%,,"
    result = cpmopt.schedule(project(table, start=START, data_date="2027-03-11"))
    assert again(result, ending).duration == again(again(result, ending), ending).duration == 10


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_lag_from_a_summary_stays_on_the_summarys_calendar(ending):
    # a ends on Friday, the lag runs from Monday to Wednesday, and b takes 2 days: 5 + 3 + 2.
    table = "id,parent,duration,predecessors,calendar\nA,,,,\na,A,5,,Mon-Sun\nb,,2,A FS+3,"
    assert again(cpmopt.schedule(project(table, start=START)), ending).duration == 10


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_levelled_start_in_the_projects_time_off_is_kept_without_dates(ending):
    # One crane does both from Monday on seven days: the second starts on Saturday, not on Monday.
    table = "id,duration,calendar,resources\nA,5,Mon-Sun,Crane\nB,5,Mon-Sun,Crane"
    plan = cpmopt.level(project(table), limit="Crane=1")
    assert again(plan, ending).duration == plan.duration == 8


@pytest.mark.parametrize("ending", ENDINGS)
def test_actual_dates_at_midnight_stay_there(ending):
    table = "id,duration,actual_start,actual_finish\n"
    table += "A,0,2027-03-01 24:00,2027-03-01 24:00\nB,2,2027-03-02 24:00,2027-03-04 17:00"
    result = cpmopt.schedule(project(table, start=START))
    assert dates(again(result, ending)) == dates(result)


def test_a_csv_keeps_the_week_the_holidays_and_the_start():
    # A begins on Tuesday 2nd and works six days a week but for the 3rd, so day 12 is the 16th.
    table = "id,duration,start_after\nA,12,2027-03-02"
    first = project(table, start=START, workweek="Mon-Sat", holiday="2027-03-03")
    result = again(cpmopt.schedule(first), ".csv")
    assert (result.duration, result.finish_date.date()) == (13, date(2027, 3, 16))


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_wbs_column_keeps_its_header(ending):
    first = project("id,wbs,duration\nA,1.1,2\nB,1.2,3")
    read = project(saved(cpmopt.schedule(first), ending).data, f"plan{ending}")
    assert {name: list(cells) for name, cells in read.extras.items()} == {"wbs": ["1.1", "1.2"]}


@pytest.mark.parametrize("cell", ["", "{", "[1]"])
def test_damaged_settings_are_refused(cell):
    header, row = saved(cpmopt.schedule(project("id,duration\nA,1")), ".csv").data.decode().split()
    with pytest.raises(cpmopt.InputError, match="cpmopt_settings"):
        project(f"{header},cpmopt_settings\n{row},{cell}")


def levelled_p6(fields="", cells=""):
    """Two days' work for one crane, in a file whose tasks both have these further cells."""
    lines = [
        "ERMHDR|20.12",
        "%T|PROJECT",
        "%F|proj_id|proj_short_name|clndr_id|last_recalc_date|plan_start_date",
        "%R|1|P|1|2027-03-01 08:00|2027-03-01 08:00",
        "%T|CALENDAR",
        "%F|clndr_id|clndr_name|day_hr_cnt|clndr_data",
        "%R|1|Five|8|",
        "%T|TASK",
        f"%F|task_id|proj_id|clndr_id|task_code|remain_drtn_hr_cnt|target_drtn_hr_cnt{fields}",
        f"%R|101|1|1|A|8|8{cells}",
        f"%R|102|1|1|B|8|8{cells}",
        "%T|RSRC",
        "%F|rsrc_id|rsrc_name|rsrc_type",
        "%R|1|Crane|RT_Equip",
        "%T|TASKRSRC",
        "%F|taskrsrc_id|task_id|proj_id|rsrc_id|target_qty",
        "%R|1|101|1|1|8",
        "%R|2|102|1|1|8",
        "%E",
    ]
    return cpmopt.level(project("\r\n".join(lines).replace("|", "\t"), "job.xer"), limit="Crane=1")


TWO_CONSTRAINTS = "|cstr_type|cstr_date|cstr_type2|cstr_date2"


@pytest.mark.parametrize("fields", ["", TWO_CONSTRAINTS])
def test_a_levelled_p6_file_gains_the_cells_that_it_lacks(fields):
    assert sorted(column(again(levelled_p6(fields), ".xer"), "start")) == [0, 1]


@pytest.mark.parametrize(
    ("second", "is_displaced"),
    [("CS_MSOA|2027-03-01 08:00", False), ("CS_MSOB|2027-03-09 08:00", True)],
)
def test_a_levelled_p6_file_keeps_the_constraint_that_binds(second, is_displaced):
    plan = levelled_p6(TWO_CONSTRAINTS, f"|CS_MEOB|2027-03-02 17:00|{second}")
    data, notices = saved(plan, ".xer")
    assert data.count(b"CS_MEOB\t2027-03-02 17:00") == 2
    assert any("start on or before 2027-03-09" in each for each in notices) == is_displaced
    assert dates(again(plan, ".xer")) == dates(plan)


@pytest.mark.parametrize("name", ["nights.csv", "nights.xlsx"])
@pytest.mark.parametrize("holiday", ["", "--holiday 2027-03-03"])
def test_a_holiday_takes_a_whole_night_of_a_saved_plan(cli, write, name, holiday):
    # Monday, Tuesday and Thursday nights.
    write("id,duration\nA,3", "job.csv")
    cli(f"schedule job.csv --start 2027-03-01 --workweek 'Mon-Fri 22:00-06:00' {holiday} -o {name}")
    again = cli(f"schedule {name} --holiday 2027-03-03 --format json").json
    assert again["finish_date"] == "2027-03-05T06:00"
