"""Plans written for P6 and MS Project, and read again. The files are synthetic."""

from pathlib import Path
from xml.etree import ElementTree

import pytest
from helpers import CASES

TASK = "<Task><UID>{}</UID><ID>{}</ID><OutlineLevel>{}</OutlineLevel>{}</Task>"
DAY = "<Duration>PT8H0M0S</Duration>"
BASELINE = "<Baseline><Number>0</Number><Finish>2026-03-09T17:00:00</Finish></Baseline>"
DELAYED = (
    "<LevelingDelay>14400</LevelingDelay>"
    "<PredecessorLink><PredecessorUID>30</PredecessorUID><Type>1</Type></PredecessorLink>"
)
XML = f"""<Project xmlns="http://schemas.microsoft.com/project">
<StartDate>2026-03-02T08:00:00</StartDate><CriticalSlackLimit>2</CriticalSlackLimit>
<CurrencyCode>EUR</CurrencyCode><StatusDate>2026-03-03T17:00:00</StatusDate><Tasks>
{TASK.format(70, 1, 1, DAY + "<Summary>1</Summary><FixedCost>5000</FixedCost>")}
{TASK.format(30, 2, 2, DAY + BASELINE)}
{TASK.format(50, 3, 2, DAY + DELAYED)}
</Tasks><Resources><Resource><UID>9</UID><Name>Crane</Name><MaxUnits>3</MaxUnits></Resource>
</Resources><Assignments><Assignment><TaskUID>30</TaskUID><ResourceUID>9</ResourceUID>
<Work>PT8H0M0S</Work></Assignment></Assignments></Project>"""


def of_rows(result, *names):
    return [tuple(row[name] for name in names) for row in result["activities"]]


def test_xml_keeps_what_the_file_held(cli, write):
    plan = cli(f"schedule {write(XML, 'job.xml')} -o plan.xml --format json").json
    again = cli("schedule plan.xml --format json").json
    fields = ("id", "start_date", "finish_date", "cost")
    assert of_rows(again, *fields) == of_rows(plan, *fields)
    assert again["finish_date"] == "2026-03-04T17:00"  # two days' work, and a day's delay

    root = ElementTree.parse("plan.xml").getroot()

    def texts(*path):
        return [each.text for each in root.iterfind("/".join("{*}" + name for name in path))]

    assert texts("Tasks", "Task", "UID") == ["70", "30", "50"]
    assert texts("Tasks", "Task", "FixedCost") == ["5000", "0", "0"]
    assert texts("Tasks", "Task", "Baseline", "Finish") == ["2026-03-09T17:00:00"]
    assert texts("Resources", "Resource", "UID") == ["9"]
    assert texts("Resources", "Resource", "MaxUnits") == ["3.000000"]
    assert texts("StatusDate") == ["2026-03-03T17:00:00"]
    assert (texts("CurrencyCode"), texts("CriticalSlackLimit")) == (["EUR"], ["2"])


@pytest.mark.parametrize("ending", ["xer", "xml"])
def test_a_crash_reads_back_with_its_crews_and_costs(cli, write, ending):
    write((CASES / "job.xer").read_text(), "job.xer")
    write("id,crash_duration,cost_slope\nBase,2,100\nRoof,3,400", "costs.csv")
    options = "--project JOB --with costs.csv --deadline 2026-03-17 --format json"
    plan = cli(f"crash job.xer {options} -o plan.{ending}").json
    chosen = "--project JOB" if ending == "xer" else ""
    again = cli(f"schedule plan.{ending} {chosen} --format json").json

    assert plan["costs"]["crashing"] == 900  # a day of Base and two of Roof
    assert again["finish_date"] == plan["finish_date"]
    # In Project a machine is a resource like any other, and so reads back as crew.
    for name in ("cost", "crew") if ending == "xer" else ("cost",):
        planned = sorted(row[name] or 0 for row in plan["activities"] if row["remaining_duration"])
        read = sorted(row[name] or 0 for row in again["activities"] if row["remaining_duration"])
        assert read == pytest.approx(planned, abs=0.01)
    assert ("PROJCOST" in Path(f"plan.{ending}").read_text()) == (ending == "xer")
