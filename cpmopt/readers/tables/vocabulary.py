"""The headers of a project's tables, in the words of textbooks, P6 and MS Project."""

from cpmopt.readers.tables.headers import Vocabulary

MOST_OPTIONS = 20
# What an option may have of its own, in place of the row's: crew_1, resources_1 and so on.
OPTION_NEEDS = tuple(
    f"{name}_{number}" for number in range(1, MOST_OPTIONS + 1) for name in ("crew", "resources")
)
ESTIMATES = ("optimistic", "most_likely", "pessimistic")
RANGE_FIELDS = (*ESTIMATES, "distribution")
LISTS = ("predecessors", "successors")
EVENTS = ("from", "to")  # of an arrow diagram
LINKING = (*LISTS, *EVENTS)
DATES = ("start", "finish")


def _option_phrases() -> dict[str, str]:
    phrases = {}
    for number in range(1, MOST_OPTIONS + 1):
        phrases[f"duration_{number}"] = (
            f"option {number} duration,mode {number} duration,time {number}"
        )
        phrases[f"cost_{number}"] = f"option {number} cost,mode {number} cost"
        phrases[f"crew_{number}"] = (
            f"option {number} crew,mode {number} crew,crew size {number},option {number} crew size"
        )
        phrases[f"resources_{number}"] = f"option {number} resources,mode {number} resources"
    return phrases


ACTIVITIES = Vocabulary(
    "activities",
    sure={
        "id": "activity id,task id,act id,activity code,task code",
        "name": "activity name,task name",
        "duration": "dur,day,week,work day,normal duration,normal time,normal U,original duration,"
        "orig dur,planned duration,activity duration,task duration,estimated duration,"
        "est duration,activity time,estimated time,time estimate,time required,no day",
        "predecessors": "pred,immediate predecessors,depends on,dependency,dependencies,"
        "preceded by,preceding activity,preceding activities,predecessor id,prerequisite,"
        "predecessor activity,predecessor activities,precedence,precedent",
        "successors": "succ,immediate successors,followed by,successor id,following activity",
        "link_type": "relationship type,dependency type,relation type",
        "lag": "lag time,lead lag",
        "from": "i,from node,from event,start node,start event,i node,tail,tail event",
        "to": "j,to node,to event,end node,end event,finish node,j node,head,head event",
        "calendar": "calendar name,task calendar,activity calendar,work week",
        "start_after": "start no earlier than,snet,not before,start on or after",
        "finish_after": "finish no earlier than,fnet,finish on or after",
        "start_by": "start no later than,snlt,start on or before",
        "finish_by": "finish no later than,fnlt,finish on or before,deadline,must finish by",
        "constraint": "constraint type,primary constraint",
        "constraint_date": "primary constraint date",
        "constraint_2": "constraint type 2,secondary constraint",
        "constraint_date_2": "secondary constraint date",
        "mandatory": "",
        "as_late_as_possible": "alap",
        "actual_start": "actual start date",
        "actual_finish": "actual finish date,actual end",
        "remaining_duration": "remaining,remaining U,rem dur",
        "percent_complete": "complete,pct complete,duration complete",
        "resume": "resume date",
        "data_date": "status date",
        "baseline_finish": "bl project finish,bl finish",
        "crash_duration": "crash time,crash U,crash dur,min duration,minimum duration,"
        "minimum time,min time,shortest duration,crashed duration,crashed time",
        "crash_limit": "max crash,max crash U,maximum crash,max reduction,maximum reduction,"
        "maximum crash U,crashable U",
        "max_duration": "maximum duration,longest duration",
        "normal_cost": "base cost,normal direct cost",
        "crash_cost": "crashed cost,total crash cost,crash direct cost",
        "cost_slope": "slope,crash cost U,daily crash cost,crash slope,cost U saved,"
        "cost to crash U,crash rate,crashing cost U,marginal cost",
        "cost_curvature": "curvature,quadratic cost",
        "running_cost": "daily running cost,time related cost",
        "window_cost": "",
        "work": "man U,person U,worker U,effort,labour U,labor U,work content,mh,"
        "budgeted labor units",
        "crew": "crew size,men,workers,gang size,man count,manpower,headcount",
        "min_crew": "minimum crew,min crew size,minimum crew size",
        "max_crew": "maximum crew,max crew size,maximum crew size",
        "supervision_rate": "",
        "trade": "craft",
        "resources": "resource names,resource demand",
        "outline_level": "indent,indent level,wbs level",
        "wbs": "wbs code,outline number",
        "parent": "parent id",
        "active": "",
        "activity_type": "task type",
        "start": "start date",
        **_option_phrases(),
    },
    likely=(
        ("id", "activity no,activity number,task no,task number,act no"),
        ("id", "code,ref,reference,item no"),
        ("id", "no,nr,number,sr no,sl no"),
        ("id", "activity,task,act,job,item"),
        ("name", "activity,task,job,item"),
        ("name", "description,activity description,task description,desc,title,work item"),
        ("duration", "time,expected time,expected duration,month,od,length"),
        ("duration", "hour"),
        ("predecessors", "predecessor details"),
        ("predecessors", "after,follows"),
        ("link_type", "type,relationship,relation"),
        ("normal_cost", "cost,direct cost,total cost,budgeted total cost,budgeted cost"),
        ("normal_cost", "fixed cost,budget"),
        ("daily_cost", "cost U,daily cost,U rate,daily rate"),
        ("start", "planned start,scheduled start,early start,early start date"),
        ("start", "baseline start"),
        ("baseline_finish", "baseline end"),
    ),
    needs=(
        ("id", "name", "from", "wbs"),
        ("duration", "work", "duration_1", "most_likely", "finish"),
    ),
    local=("finish", *RANGE_FIELDS, "option", "task_mode"),
)

LINKS = Vocabulary(
    "links",
    sure={
        "predecessor": "from,pred,predecessor id,predecessor activity id,from id,pred task id",
        "successor": "to,succ,successor id,successor activity id,to id",
        "type": "link type,relationship type,relationship,relation,dependency type,pred type",
        "lag": "lag time,lead lag,lag cnt",
        "calendar": "lag calendar",
    },
    likely=(("successor", "id,activity,activity id,task,task id"),),
    needs=(("predecessor",), ("successor",)),
    mappable=False,
)

SETTINGS = Vocabulary(
    "settings", sure={"setting": "key,name,option", "value": ""}, needs=(("setting",), ("value",))
)

CALENDARS = Vocabulary(
    "calendars",
    sure={
        "name": "calendar,calendar name",
        "workweek": "work week,week",
        "shifts": "hour",
        "holidays": "",
        "workdays": "day,extra day,extra work day",
        "hours_per_day": "hour day",
    },
    needs=(("name",), ("workweek", "shifts", "holidays", "workdays")),
    mappable=False,
)

ASSIGNMENTS = Vocabulary(
    "assignments",
    sure={
        "task": "task name",
        "resource": "resource name",
        "work": "",
        "units": "assignment units",
    },
    needs=(("task",), ("resource",), ("work",)),
    forgiving=False,
    mappable=False,
)

# A saved plan has these computed columns, which are stale by the time that it is read again.
COMPUTED = tuple(
    "cost start finish early_start early_finish late_start late_finish start_date finish_date "
    "early_start_date early_finish_date late_start_date late_finish_date "
    "total_float free_float safety_float independent_float critical on_longest_path".split()
)
# Only a saved plan has these columns, under exactly these headers. Any new one needs the
# prefix too, since plans that are already saved keep their users' own columns under any other.
SAVED_SETTINGS = "cpmopt_settings"
SAVED_WEEK = "cpmopt_workweek"
SAVED_LAG_CALENDARS = "cpmopt_lag_calendars"
PLANNED_DURATION = "cpmopt_planned_duration"
BASELINE_START = "cpmopt_baseline_start"
OWN_CALENDAR = "cpmopt_own_calendar"
LEVELLING_DELAY = "cpmopt_levelling_delay"
SAVED_OPTION = "cpmopt_option"
ONLY_SAVED = (
    PLANNED_DURATION,
    SAVED_WEEK,
    SAVED_LAG_CALENDARS,
    BASELINE_START,
    LEVELLING_DELAY,
    OWN_CALENDAR,
    SAVED_OPTION,
    SAVED_SETTINGS,
)
# Only the reader of P6 fills this. A saved plan has the durations that it led to.
EXPECTED_FINISH = "cpmopt_expected_finish"
LAG_SEPARATOR = "|"  # between a row's lag calendars, since a work week may hold ; and ,
# `init --from` writes these beside the columns to fill in.
NOW_DAYS = "now_days"  # three estimates are scaled from it, should the duration have changed since
FOR_REFERENCE = (NOW_DAYS, "now_float")
