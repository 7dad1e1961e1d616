"""Roles, rates, maximum units and money in synthetic P6 and MS Project files."""

import pytest

import cpmopt
from tests.helpers import project

ASSIGNED = "task_id,proj_id,rsrc_id,role_id,target_qty,target_cost"
NAMED = "rsrc_id,rsrc_name,rsrc_short_name,rsrc_type"
RATES = "rsrc_id,max_qty_per_hr,cost_per_qty,start_date"


def xer_text(currency="EUR", **tables):
    """Three unlinked days of work from Monday 2 March 2026. Tables are rows parted by ' / '."""
    tables = {
        "PROJECT": "proj_id,proj_short_name,plan_start_date / 1,P,2026-03-02 08:00",
        "TASK": "task_id,proj_id,task_code,target_drtn_hr_cnt / 1,1,A,8 / 2,1,B,8 / 3,1,C,8",
    } | tables
    lines = [f"ERMHDR,20.12,2026-01-01,Project,u,u,db,Project Management,{currency}"]
    for name, text in tables.items():
        fields, *rows = text.split(" / ")
        lines += [f"%T,{name}", f"%F,{fields}", *(f"%R,{row}" for row in rows)]
    return "\n".join([*lines, "%E"]).replace(",", "\t")


def xer(**tables):
    return project(xer_text(**tables), "p.xer")


def cranes(rates):
    """One crane on all three activities."""
    return {
        "RSRC": f"{NAMED} / 1,Crane,CR,RT_Equip / 2,Idle,ID,RT_Equip",
        "RSRCRATE": f"{RATES} / 2,1,0, / {rates}",
        "TASKRSRC": f"{ASSIGNED} / 1,1,1,,8,0 / 2,1,1,,8,0 / 3,1,1,,8,0",
    }


def tags(**fields):
    return "".join(f"<{name}>{text}</{name}>" for name, text in fields.items())


def ms(resource, assignment="", head="", hours=8):
    """Two unlinked days of work from Monday 2 March 2026, both by one resource."""
    start = "2026-03-02T08:00:00"
    tasks = [tags(Task=tags(UID=n, ID=n, Start=start, Duration="PT8H0M0S")) for n in (1, 2)]
    uses = [
        tags(Assignment=tags(TaskUID=n, ResourceUID=1, Work=f"PT{hours}H0M0S") + assignment)
        for n in (1, 2)
    ]
    body = tags(
        StartDate=start,
        Tasks="".join(tasks),
        Resources=tags(Resource=tags(UID=1, Name="Mason") + resource),
        Assignments="".join(uses),
    )
    return project(tags(Project=head + body), "p.xml")


def costs(read):
    return [each.estimate.normal_cost or 0 for each in read.activities]


def said(read):
    return " ".join(read.notices)


def test_a_role_has_its_own_name_rate_and_limit():
    read = xer(
        RSRC=f"{NAMED} / 1,Ann,AN,RT_Labor",
        ROLES="role_id,role_name / 1,Welder",
        ROLERATE="role_id,cost_per_qty,max_qty_per_hr / 1,30,2",
        TASKRSRC=f"{ASSIGNED} / 1,1,,1,16, / 2,1,,1,16,100 / 3,1,1,1,8,0",
    )
    assert [each.estimate.trade for each in read.activities] == ["Welder", "Welder", "Ann"]
    assert costs(read) == [16 * 30, 100, 0]
    plan = cpmopt.level(read, limit="file")
    assert plan.duration == 2
    assert "none or 0 for Ann" in said(plan)


def test_a_p6_price_is_the_assignments_own_or_that_of_its_date():
    read = xer(
        RSRC=f"{NAMED} / 1,Ann,AN,RT_Labor",
        RSRCRATE=f"{RATES},cost_per_qty2 / 1,1,10,2025-01-01,11 "
        "/ 1,1,20,2026-01-01,22 / 1,1,40,2027-01-01,44",
        TASKRSRC=f"{ASSIGNED},cost_per_qty,rate_type / 1,1,1,,8,,5, "
        "/ 2,1,1,,8,,, / 3,1,1,,8,,,COST_PER_QTY2",
    )
    assert costs(read) == [40, 160, 176]
    assert "3 assignments have no cost" in said(read)


@pytest.mark.parametrize(
    ("rates", "limit", "days"),
    [
        ("1,1,0,2026-06-01", "file", 3),
        ("1,1,0,2026-01-01 / 1,2,0,2026-03-03", "file", 2),
        ("1,0,0,2026-01-01 / 1,3,0,2026-03-05", "file", 4),
        ("1,1,0,2026-01-01 / 1,2,0,2026-03-03", ["file", "crane=3"], 1),
        ("1,1,0,2026-01-01", ["Crane=3", "FILE"], 3),
        ("1,1,0,2026-01-01", ["file", "Crane=2 from 2026-03-03"], 2),
    ],
)
def test_p6_maximum_units(rates, limit, days):
    read = xer(**cranes(rates))
    assert not read.limits
    assert cpmopt.level(read, limit=limit).duration == days


@pytest.mark.parametrize("most", ["", "0"])
def test_a_maximum_that_was_never_set_is_no_limit(most):
    with pytest.raises(cpmopt.InputError, match="give --limit NAME=N"):
        cpmopt.level(xer(**cranes(f"1,{most},0,")), limit="file")


def test_an_activity_that_alone_exceeds_its_maximum_is_named():
    plan = cpmopt.level(xer(**cranes("1,0.5,0,")), limit="file")
    assert "A alone needs 1 Crane, and the limit is 0.5" in plan.reason


@pytest.mark.parametrize("stated", ['limits = "file"', "[limits]\nfile = true"])
def test_a_project_file_asks_for_the_maximum_units(tmp_path, stated):
    (tmp_path / "p.xer").write_text(xer_text(**cranes("1,1,0,")))
    (tmp_path / "p.toml").write_text(f'activities = "p.xer"\ncurrency = "CHF"\n{stated}\n')
    read = cpmopt.read(tmp_path / "p.toml")
    assert read.currency == "CHF"
    assert cpmopt.level(read).duration == 3
    assert cpmopt.level(read, limit="Crane=3").duration == 1


def test_resources_that_share_a_name_keep_their_own_limits():
    read = xer(
        RSRC=f"{NAMED} / 1,Crane,C1,RT_Equip / 2,crane,C2,RT_Equip",
        RSRCRATE=f"{RATES} / 1,1,0, / 2,5,0,",
        TASKRSRC=f"{ASSIGNED} / 1,1,1,,8,0 / 2,1,1,,8,0 / 3,1,2,,8,0",
    )
    assert "crane (C2)" in said(read)
    assert cpmopt.level(read, limit="file").duration == 2


@pytest.mark.parametrize(
    ("name", "hours", "cost", "is_money"),
    [
        ("Works", 80_000, 80_000, True),
        ("COST", 40, 40, True),
        ("Budget", 80_000, 0, True),
        ("Labourer", 800, 800, False),  # a price of 1 as a placeholder
        ("Cost engineer", 8, 8, False),
        ("Labourer", 8_000, 160_000, False),
    ],
)
def test_money_as_labour(name, hours, cost, is_money):
    read = xer(
        RSRC=f"{NAMED} / 1,{name},X,RT_Labor", TASKRSRC=f"{ASSIGNED} / 1,1,1,,{hours},{cost}"
    )
    assert (f"Money is loaded as labour: '{name}'" in said(read)) == is_money
    assert read.activities[0].estimate.crew == (None if is_money else hours / 8)
    assert costs(read)[0] == cost


def test_money_as_labour_in_ms_project():
    read = ms(tags(StandardRate=1), hours=50_000)
    assert "Money is loaded as labour: 'Mason'" in said(read)
    assert costs(read) == [50_000, 50_000]
    assert read.activities[0].estimate.work is None


def test_a_file_with_money_alone_still_has_its_cumulative_cost():
    usage = cpmopt.resources(ms(tags(StandardRate=1), hours=50_000))
    assert (usage.work, usage.peak) == (0, {})
    assert usage.to_dict()["cumulative"][-1]["early_cost"] == 100_000


def test_unknown_codes_are_named():
    read = xer(RSRC=f"{NAMED} / 1,Ann,AN,RT_Odd", TASKRSRC=f"{ASSIGNED} / 1,1,1,,8,0 / 2,1,77,,8,0")
    assert "'RT_Odd'" in said(read)
    assert "'77'" in said(read)
    assert "resource type '9'" in said(ms(tags(Type=9)))


def test_ms_project_rates():
    own = tags(StandardRate=10, OvertimeRate=15, CostPerUse=500)
    assert costs(ms(own))[0] == 8 * 10 + 5
    assert costs(ms(own, tags(OvertimeWork="PT2H0M0S", Units=2)))[0] == 6 * 10 + 2 * 15 + 2 * 5
    assert costs(ms(own + tags(Type=0), tags(Units=8)))[0] == 8 * 10 + 5
    assert costs(ms(own, tags(Cost=700)))[0] == 7

    rows = [
        (1, "1984-01-01", 20),
        (1, "2026-01-01", 30),
        (1, "2027-01-01", 40),
        (0, "1984-01-01", 1),
    ]
    rates = "".join(tags(Rate=tags(RateTable=t, RatesFrom=at, StandardRate=x)) for t, at, x in rows)
    assert costs(ms(own + tags(Rates=rates), tags(CostRateTable=1)))[0] == 8 * 30


def test_ms_project_maximum_units():
    assert cpmopt.level(ms(tags(MaxUnits=1)), limit="file").duration == 2
    assert not ms(tags(MaxUnits=1, Type=0)).file_limits
    assert not ms(tags(MaxUnits=1, IsCostResource=1)).file_limits

    # One on Monday, and then nobody until Thursday.
    spans = [("1984-01-01T00:00:00", "2026-03-02T23:59:00"), ("2026-03-05", "2049-12-31T23:59:00")]
    periods = "".join(
        tags(AvailabilityPeriod=tags(AvailableFrom=first, AvailableTo=last, AvailableUnits=1))
        for first, last in spans
    )
    read = ms(tags(MaxUnits=5, AvailabilityPeriods=periods))
    assert cpmopt.level(read, limit="file").duration == 4


def test_the_currency():
    assert xer().currency == "EUR"
    assert xer(currency="", CURRTYPE="curr_id,curr_short_name / 2,JPY / 1,AUD").currency == "AUD"
    assert ms("", head=tags(CurrencyCode="CAD", CurrencySymbol="$")).currency == "CAD"
    assert ms("", head=tags(CurrencySymbol="kr")).currency == "kr"
    assert ms("", head=tags(CurrencyCode="USD", CurrencySymbol="£")).currency == "£"
