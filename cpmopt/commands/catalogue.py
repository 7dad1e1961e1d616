"""Every command that answers a question about a file. To add one, declare it here."""

from cpmopt.api import analysis, durations, levelling, uncertainty
from cpmopt.commands import measures, options, revisions
from cpmopt.commands.declaration import Command, Purpose
from cpmopt.commands.model_export import COST_MODEL, CREW_MODEL
from cpmopt.commands.options import Option
from cpmopt.commands.supply import supply_command
from cpmopt.reports.describe.audits import describe_audit
from cpmopt.reports.describe.curves import describe_curve
from cpmopt.reports.describe.diffs import describe_diff
from cpmopt.reports.describe.durations import describe_crash, describe_crews, describe_supervision
from cpmopt.reports.describe.explanations import describe_explanation
from cpmopt.reports.describe.forecasts import describe_forecast
from cpmopt.reports.describe.levelling import describe_levelling
from cpmopt.reports.describe.schedules import describe_schedule
from cpmopt.reports.describe.usage import describe_usage
from cpmopt.reports.formats import EXCHANGE
from cpmopt.reports.render import Presentation
from cpmopt.results.audit import Audit
from cpmopt.results.diff import Diff
from cpmopt.results.explanation import Explanation
from cpmopt.results.forecast import Forecast
from cpmopt.results.plans import COST, MAN_COUNT, SUPERVISION_COST, Curve, Plan
from cpmopt.results.schedule import Schedule
from cpmopt.results.usage import Usage

COMMANDS: dict[str, Command] = {}
OPTIONS: dict[str, Option] = {}  # those of all commands

_SCHEDULE_CHARTS = ("gantt", "network")
_PLAN_CHARTS = ("changes", *_SCHEDULE_CHARTS)


def declare(command: Command) -> None:
    """Make a command and its options known to the command line and to batches."""
    COMMANDS[command.name] = command
    for option in command.options:
        OPTIONS.setdefault(option.name, option)


declare(
    Command(
        name="schedule",
        purpose=Purpose.SCHEDULE,
        summary="Find dates, floats and the critical path.",
        examples=(
            "project.csv",
            "project.xlsx --start 2027-03-01 --holidays US-CA --gantt",
            "project.csv --deadline 120 --critical",
        ),
        function=analysis.schedule,
        result=Schedule,
        own=(options.DEADLINE, options.COMPARE),
        measure=measures.DURATION,
        presentation=Presentation(describe_schedule, "Schedule of {}", _SCHEDULE_CHARTS, EXCHANGE),
        lists_activities=True,
    )
)
declare(
    Command(
        name="explain",
        purpose=Purpose.SCHEDULE,
        summary="Show why an activity starts when it does.",
        examples=("project.csv Roof --start 2027-03-01",),
        function=analysis.explain,
        result=Explanation,
        own=(options.DEADLINE,),
        argument=options.ACTIVITY,
        presentation=Presentation(describe_explanation, "{}", _SCHEDULE_CHARTS),
    )
)
declare(
    Command(
        name="check",
        purpose=Purpose.SCHEDULE,
        summary="Assess a schedule by the DCMA 14 points.",
        examples=("project.xer", "project.csv --data-date 2027-06-01 --threshold lags=10"),
        function=analysis.check,
        result=Audit,
        own=(options.DEADLINE, options.THRESHOLD),
        presentation=Presentation(
            describe_audit, "DCMA 14 points for {}", ("checks", *_SCHEDULE_CHARTS)
        ),
    )
)
declare(
    Command(
        name="risk",
        purpose=Purpose.SCHEDULE,
        summary="Find how likely a finish is, and the contingency that a bid needs.",
        examples=(
            "project.csv --spread -10%..+30% --deadline 120",
            "hotel.xer --with costs.csv --risks costs_risks.csv -o risk.html",
            "project.csv --deadline 120 --require 'on_time >= 0.8'",
        ),
        function=uncertainty.risk,
        result=Forecast,
        own=(options.DEADLINE, *options.UNCERTAINTY, options.SEED, *options.INDIRECT),
        measure=measures.of_forecast,
        presentation=Presentation(
            describe_forecast,
            "Risk of {}",
            ("distribution", "tornado", "scatter"),
            page_has_all_charts=True,
        ),
    )
)
declare(
    Command(
        name="crash",
        purpose=Purpose.FINISH_SOONER,
        summary="Finish sooner for the least money.",
        examples=(
            "project.csv --deadline 95",
            "project.csv --budget +10000",
            "project.csv --contract-finish 100 --late-penalty 500",
            "project.csv --deadline 110 --confidence 80 --spread -10%..+30%",
        ),
        function=durations.crash,
        result=Plan,
        own=(
            options.DEADLINE,
            options.BUDGET,
            *options.INDIRECT,
            *options.RESOURCES,
            *options.SOLVING,
            options.CONFIDENCE,
            *options.UNCERTAINTY,
        ),
        measure=COST.measure,
        presentation=Presentation(describe_crash, "Crash plan for {}", _PLAN_CHARTS, EXCHANGE),
        lists_activities=True,
        model_export=COST_MODEL,
    )
)
declare(
    Command(
        name="crew",
        purpose=Purpose.FINISH_SOONER,
        summary="Find the least man count that meets a deadline.",
        examples=("project.csv", "project.csv --deadline 100 --time-limit 20"),
        help_rank=1,
        function=durations.crew,
        result=Plan,
        own=(options.DEADLINE, options.OVERHEAD, *options.RESOURCES, *options.SOLVING),
        measure=MAN_COUNT.measure,
        presentation=Presentation(describe_crews, "Crew plan for {}", _PLAN_CHARTS, EXCHANGE),
        lists_activities=True,
        model_export=CREW_MODEL,
    )
)
declare(
    Command(
        name="supervise",
        purpose=Purpose.FINISH_SOONER,
        summary="Size crews for the least supervision and overhead cost.",
        examples=("project.csv --overhead 650", "project.csv --deadline 100 --supervision-rate 4"),
        help_rank=1,
        function=durations.supervise,
        result=Plan,
        own=(
            options.DEADLINE,
            options.SUPERVISION_RATE,
            *options.INDIRECT,
            *options.RESOURCES,
            *options.SOLVING,
        ),
        measure=SUPERVISION_COST.measure,
        presentation=Presentation(
            describe_supervision, "Supervision plan for {}", _PLAN_CHARTS, EXCHANGE
        ),
        lists_activities=True,
        model_export=CREW_MODEL,
    )
)
declare(
    Command(
        name="curve",
        purpose=Purpose.FINISH_SOONER,
        summary="Show how cost or man count changes with the deadline.",
        examples=(
            "project.csv --overhead 650",
            "project.csv --objective crew --from 120 --to 80 --step 10",
        ),
        function=durations.curve,
        result=Curve,
        own=(
            options.OBJECTIVE,
            *options.SWEEP,
            *options.INDIRECT,
            options.SUPERVISION_RATE,
            *options.RESOURCES,
            *options.SOLVING,
        ),
        measure=measures.of_curve,
        presentation=Presentation(describe_curve, "{}", ("curve",)),
    )
)
declare(
    Command(
        name="resources",
        purpose=Purpose.SHAPE_LABOUR,
        summary="Count each trade and machine on site.",
        examples=("project.csv", "plan.xlsx --by week -o labour.pdf"),
        function=analysis.resources,
        result=Usage,
        own=(options.BY,),
        presentation=Presentation(
            describe_usage, "Resources of {}", ("histogram", "s-curve"), page_has_all_charts=True
        ),
    )
)
declare(
    Command(
        name="level",
        purpose=Purpose.SHAPE_LABOUR,
        summary="Move starts to keep limits, flatten a peak or follow a curve.",
        examples=(
            "project.csv --limit Carpenter=6 --limit Crane=1",
            "project.csv --flatten",
            "project.csv --target labour.csv",
        ),
        function=levelling.level,
        result=Plan,
        own=(*options.GOALS, options.DEADLINE, *options.SEARCHING),
        measure=measures.of_levelling,
        presentation=Presentation(
            describe_levelling,
            "Levelled plan for {}",
            ("goal", "histogram", *_PLAN_CHARTS),
            EXCHANGE,
        ),
        lists_activities=True,
    )
)
declare(
    Command(
        name="diff",
        purpose=Purpose.COMPARE_BIDS,
        summary="Show what changed between two revisions, and why the finish moved.",
        examples=(
            "bid_1.xlsx bid_2.xlsx",
            "june.xer july.xer -o changes.html",
            "jobs.xer --project JUNE --project JULY",
            "old.csv project.csv --format markdown --require 'slip <= 0'",
        ),
        function=revisions.diff_of_both,
        result=Diff,
        presentation=Presentation(
            describe_diff, "{}", ("waterfall", "bars"), page_has_all_charts=True
        ),
        reading=options.TWO_PROJECTS,
        load=revisions.load_both,
        prepare=revisions.build_both,
        file_label="OLD",
        second_file=options.NEW,
    )
)
declare(
    supply_command(
        name="allocate",
        summary="Assign crews or machines to tasks.",
        example="equipment.csv",
        title="Allocation of {}",
    )
)
declare(
    supply_command(
        name="flow",
        summary="Haul and mix materials at least cost.",
        example="earthwork.csv",
        title="Flow of {}",
    )
)
declare(
    supply_command(
        name="lp",
        summary="Solve a table of resources and processes, or an MPS file.",
        example="precast.csv",
        title="Linear program of {}",
    )
)
