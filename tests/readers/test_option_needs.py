"""Options with their own crews and resources, as they are read and saved. The data is synthetic."""

import pytest

import cpmopt

WIDE = (
    "id,predecessors,work,trade,resources,duration_1,cost_1,crew_1,resources_1,"
    "duration_3,cost_3,crew_3,resources_3\n"
    "A,,12,Rigger,,6,100,,,3,180,5,Crane:1\n"
)
LONG = (
    "id,predecessors,option,duration,cost,crew,trade,resources\n"
    "A,,1,6,100,2,Rigger,\n"
    "A,,3,3,180,5,Rigger,Crane:1\n"
    "B,A,,0,,,,\n"
)


def options_of(path):
    options = cpmopt.read(path).activities[0].estimate.options
    return [(each.number, each.crew, each.resources) for each in options]


@pytest.mark.parametrize("text", [WIDE, LONG])
def test_each_option_has_its_crew_and_resources(write, cli, text):
    path = write(text)
    # The blank crew is 12 man-days over 6 days.
    assert options_of(path) == [(1, 2, ()), (3, 5, (("Crane", 1),))]
    assert cli("resources --format json", path).json["peak"] == {"Rigger": 2}


def test_a_blank_option_has_the_rows_resources(write):
    path = write(WIDE.replace("Rigger,,", "Rigger,Hoist:2,"))
    assert options_of(path)[0] == (1, 2, (("Hoist", 2),))


def test_a_crew_needs_its_option(write, cli):
    outcome = cli("schedule", write("id,predecessors,duration,crew_2\nA,,3,4\n"))
    assert outcome.code == 2
    assert "has no duration_2 beside it" in outcome.err


def test_numbered_resources_without_options_are_the_users_own(write):
    path = write("id,predecessors,duration,Resource 1,Crew 1\nA,,3,Bob,Ann\nB,A,2,Al,Jo\n")
    assert set(cpmopt.read(path).extras) == {"Resource 1", "Crew 1"}


@pytest.mark.parametrize("saved", ["plan.csv", "plan.xlsx"])
def test_a_saved_crash_keeps_its_option(write, cli, saved):
    assert cli(f"crash --deadline 3 -o {saved}", write(WIDE)).code == 0
    assert options_of(saved) == options_of("project.csv")
    usage = cli("resources --format json", saved).json
    assert (usage["peak"], usage["work"]) == ({"Crane": 1, "Rigger": 5}, 15)


@pytest.mark.parametrize("saved", ["plan.csv", "plan.xlsx"])
def test_a_saved_crash_keeps_its_raised_crew(write, cli, saved):
    text = "id,predecessors,duration,work,crew,crash_duration,cost_slope\nA,,6,12,2,4,10\n"
    cli(f"crash --deadline 4 -o {saved}", write(text))
    usage = cli("resources --format json", saved).json
    assert (usage["labour_peak"], usage["work"]) == (3, 12)


def test_a_dearer_option_of_equal_duration_stays_in_use(write, cli, tmp_path):
    cli("schedule -o plan.csv", write(WIDE.replace(",3,180", ",6,180")))
    header, row = (tmp_path / "plan.csv").read_text().splitlines()
    assert header.endswith(",cpmopt_option")

    cli("schedule -o again.csv", write(f"{header}\n{row[:-1]}3\n", "chosen.csv"))
    [activity] = cli("schedule --format json", "again.csv").json["activities"]
    assert (activity["option"], activity["cost"], activity["crew"]) == (3, 180, 5)
    assert cli("schedule", write(f"{header}\n{row[:-1]}2\n", "wrong.csv")).code == 2


def test_only_a_project_with_options_has_the_column(write):
    plain = write("id,predecessors,duration\nA,,3\n", "plain.csv")
    assert "option" not in cpmopt.schedule(cpmopt.read(plain)).table()
    assert cpmopt.schedule(cpmopt.read(write(WIDE))).table()["option"] == [1]


@pytest.mark.parametrize("line", ['peak_cost = "Crane=90.5"', "[peak_cost]\nCrane = 90.5"])
def test_peak_costs_are_read_and_saved(write, cli, line):
    write(WIDE)
    path = write(f'activities = "project.csv"\n{line}\n', "job.toml")
    cli("schedule -o plan.xlsx", path)
    for each in (path, "plan.xlsx"):
        assert cpmopt.read(each).contract.peak_costs == (("Crane", 90.5),)
