"""The names and codes of P6 XML, and those that an .xer file has for the same things."""

from collections.abc import Mapping
from typing import NamedTuple


class Layout(NamedTuple):
    """What one kind of element becomes."""

    table: str
    fields: Mapping[str, list[str]]  # each field's elements, of which the first filled one counts


def _layout(table: str, fields: str) -> Layout:
    """A layout from words such as field=Element|OtherElement."""
    pairs = (word.split("=") for word in fields.split())
    return Layout(table, {field: elements.split("|") for field, elements in pairs})


_PRICES = """
    cost_per_qty=PricePerUnit cost_per_qty2=PricePerUnit2 cost_per_qty3=PricePerUnit3
    cost_per_qty4=PricePerUnit4 cost_per_qty5=PricePerUnit5
    start_date=EffectiveDate max_qty_per_hr=MaxUnitsPerTime
"""
_PROJECT = _layout(
    "PROJECT",
    """
    proj_id=ObjectId proj_short_name=Id clndr_id=ActivityDefaultCalendarObjectId
    plan_start_date=PlannedStartDate|StartDate plan_end_date=MustFinishByDate
    scd_end_date=ScheduledFinishDate last_recalc_date=DataDate fcst_start_date=ForecastStartDate
    critical_drtn_hr_cnt=CriticalActivityFloatLimit critical_path_type=CriticalActivityPathType
    sum_base_proj_id=CurrentBaselineProjectObjectId orig_proj_id=OriginalProjectObjectId
    def_cost_per_qty=ActivityDefaultPricePerUnit name_sep_char=WBSCodeSeparator
    """,
)
_ROLE_RATE = _layout("ROLERATE", f"role_rate_id=ObjectId role_id=RoleObjectId {_PRICES}")

LAYOUTS = {
    "Project": _PROJECT,
    "BaselineProject": _PROJECT,
    "ScheduleOptions": _layout(
        "SCHEDOPTIONS",
        """
        proj_id=ProjectObjectId sched_outer_depend_type=IgnoreOtherProjectRelationships
        sched_open_critical_flag=MakeOpenEndedActivitiesCritical
        sched_lag_early_start_flag=StartToStartLagCalculationType
        sched_retained_logic=OutOfSequenceScheduleType
        sched_progress_override=OutOfSequenceScheduleType
        sched_float_type=ComputeTotalFloatType
        sched_calendar_on_relationship_lag=RelationshipLagCalendar
        sched_use_expect_end_flag=UseExpectedFinishDates
        sched_use_project_end_date_for_float=CalculateFloatBasedOnFinishDate
        level_keep_sched_date_flag=PreserveScheduledEarlyAndLateDates
        level_all_rsrc_flag=LevelAllResources level_within_float_flag=LevelWithinFloat
        """,
    ),
    "Calendar": _layout(
        "CALENDAR",
        """
        clndr_id=ObjectId clndr_name=Name proj_id=ProjectObjectId clndr_type=Type
        base_clndr_id=BaseCalendarObjectId default_flag=IsDefault day_hr_cnt=HoursPerDay
        week_hr_cnt=HoursPerWeek month_hr_cnt=HoursPerMonth year_hr_cnt=HoursPerYear
        """,
    ),
    "WBS": _layout(
        "PROJWBS",
        """
        wbs_id=ObjectId proj_id=ProjectObjectId parent_wbs_id=ParentObjectId
        wbs_short_name=Code wbs_name=Name seq_num=SequenceNumber
        """,
    ),
    "Activity": _layout(
        "TASK",
        """
        task_id=ObjectId proj_id=ProjectObjectId wbs_id=WBSObjectId clndr_id=CalendarObjectId
        task_code=Id task_name=Name task_type=Type status_code=Status duration_type=DurationType
        rsrc_id=PrimaryResourceObjectId priority_type=LevelingPriority
        complete_pct_type=PercentCompleteType phys_complete_pct=PhysicalPercentComplete
        target_drtn_hr_cnt=PlannedDuration remain_drtn_hr_cnt=RemainingDuration
        total_float_hr_cnt=TotalFloat free_float_hr_cnt=FreeFloat driving_path_flag=IsLongestPath
        target_work_qty=PlannedLaborUnits act_work_qty=ActualLaborUnits
        remain_work_qty=RemainingLaborUnits target_equip_qty=PlannedNonLaborUnits
        act_equip_qty=ActualNonLaborUnits remain_equip_qty=RemainingNonLaborUnits
        cstr_type=PrimaryConstraintType cstr_date=PrimaryConstraintDate
        cstr_type2=SecondaryConstraintType cstr_date2=SecondaryConstraintDate
        act_start_date=ActualStartDate act_end_date=ActualFinishDate
        expect_end_date=ExpectedFinishDate suspend_date=SuspendDate resume_date=ResumeDate
        early_start_date=RemainingEarlyStartDate|EarlyStartDate
        early_end_date=RemainingEarlyFinishDate|EarlyFinishDate
        late_start_date=RemainingLateStartDate|LateStartDate
        late_end_date=RemainingLateFinishDate|LateFinishDate
        restart_date=RemainingEarlyStartDate reend_date=RemainingEarlyFinishDate
        rem_late_start_date=RemainingLateStartDate rem_late_end_date=RemainingLateFinishDate
        target_start_date=PlannedStartDate|StartDate target_end_date=PlannedFinishDate|FinishDate
        external_early_start_date=ExternalEarlyStartDate
        external_late_end_date=ExternalLateFinishDate
        """,
    ),
    "Relationship": _layout(
        "TASKPRED",
        """
        task_pred_id=ObjectId task_id=SuccessorActivityObjectId proj_id=SuccessorProjectObjectId
        pred_task_id=PredecessorActivityObjectId pred_proj_id=PredecessorProjectObjectId
        pred_type=Type lag_hr_cnt=Lag aref=Aref arls=Arls
        """,
    ),
    "ResourceAssignment": _layout(
        "TASKRSRC",
        """
        taskrsrc_id=ObjectId task_id=ActivityObjectId proj_id=ProjectObjectId
        rsrc_id=ResourceObjectId role_id=RoleObjectId rsrc_type=ResourceType
        target_qty=PlannedUnits remain_qty=RemainingUnits
        act_reg_qty=ActualRegularUnits|ActualUnits act_ot_qty=ActualOvertimeUnits
        target_qty_per_hr=PlannedUnitsPerTime remain_qty_per_hr=RemainingUnitsPerTime
        target_cost=PlannedCost remain_cost=RemainingCost
        act_reg_cost=ActualRegularCost|ActualCost act_ot_cost=ActualOvertimeCost
        cost_per_qty=CostPerQuantity|PricePerUnit rate_type=RateType
        cost_per_qty_source_type=RateSource cost_qty_link_flag=IsCostUnitsLinked
        target_lag_drtn_hr_cnt=PlannedLag relag_drtn_hr_cnt=RemainingLag
        rollup_dates_flag=DrivingActivityDatesFlag ot_factor=OvertimeFactor
        act_start_date=ActualStartDate act_end_date=ActualFinishDate
        restart_date=RemainingStartDate reend_date=RemainingFinishDate
        target_start_date=PlannedStartDate target_end_date=PlannedFinishDate
        curv_id=ResourceCurveObjectId
        """,
    ),
    "ActivityExpense": _layout(
        "PROJCOST",
        """
        cost_item_id=ObjectId task_id=ActivityObjectId proj_id=ProjectObjectId
        cost_name=ExpenseItem target_cost=PlannedCost act_cost=ActualCost remain_cost=RemainingCost
        target_qty=PlannedUnits cost_per_qty=PricePerUnit cost_load_type=AccrualType
        """,
    ),
    "Resource": _layout(
        "RSRC",
        """
        rsrc_id=ObjectId parent_rsrc_id=ParentObjectId clndr_id=CalendarObjectId
        role_id=PrimaryRoleObjectId rsrc_name=Name rsrc_short_name=Id rsrc_type=ResourceType
        def_qty_per_hr=DefaultUnitsPerTime curr_id=CurrencyObjectId unit_id=UnitOfMeasureObjectId
        active_flag=IsActive def_cost_qty_link_flag=CalculateCostFromUnits
        ot_flag=IsOverTimeAllowed ot_factor=OvertimeFactor rsrc_seq_num=SequenceNumber
        """,
    ),
    "ResourceRate": _layout(
        "RSRCRATE",
        f"""
        rsrc_rate_id=ObjectId rsrc_id=ResourceObjectId shift_period_id=ShiftPeriodObjectId
        {_PRICES}
        """,
    ),
    "Role": _layout(
        "ROLES",
        """
        role_id=ObjectId parent_role_id=ParentObjectId role_name=Name role_short_name=Id
        def_cost_qty_link_flag=CalculateCostFromUnits seq_num=SequenceNumber
        """,
    ),
    "RoleRate": _ROLE_RATE,
    "RoleRateNew": _ROLE_RATE,
    "RoleLimit": _layout(
        "ROLELIMIT",
        """
        rolelimit_id=ObjectId role_id=RoleObjectId
        start_date=EffectiveDate max_qty_per_hr=MaxUnitsPerTime
        """,
    ),
    "Currency": _layout(
        "CURRTYPE",
        """
        curr_id=ObjectId curr_short_name=Id curr_type=Name curr_symbol=Symbol
        decimal_digit_cnt=DecimalPlaces base_exch_rate=ExchangeRate
        """,
    ),
    "UnitOfMeasure": _layout(
        "UMEASURE", "unit_id=ObjectId unit_name=Name unit_abbrev=Abbreviation"
    ),
}

FLAGS = {"1": "Y", "true": "Y", "0": "N", "false": "N"}
_CONSTRAINTS = {
    "Start On": "CS_MSO",
    "Start On or Before": "CS_MSOB",
    "Start On or After": "CS_MSOA",
    "Finish On": "CS_MEO",
    "Finish On or Before": "CS_MEOB",
    "Finish On or After": "CS_MEOA",
    "As Late As Possible": "CS_ALAP",
    "Mandatory Start": "CS_MANDSTART",
    "Mandatory Finish": "CS_MANDFIN",
}
# By field. Every field whose name ends in _flag takes FLAGS.
CODES = {
    "cstr_type": _CONSTRAINTS,
    "cstr_type2": _CONSTRAINTS,
    "task_type": {
        "Task Dependent": "TT_Task",
        "Resource Dependent": "TT_Rsrc",
        "Level of Effort": "TT_LOE",
        "Start Milestone": "TT_Mile",
        "Finish Milestone": "TT_FinMile",
        "WBS Summary": "TT_WBS",
    },
    "status_code": {
        "Not Started": "TK_NotStart",
        "In Progress": "TK_Active",
        "Completed": "TK_Complete",
    },
    "duration_type": {
        "Fixed Units/Time": "DT_FixedRate",
        "Fixed Duration and Units/Time": "DT_FixedDrtn",
        "Fixed Units": "DT_FixedQty",
        "Fixed Duration and Units": "DT_FixedDUR2",
    },
    "complete_pct_type": {"Physical": "CP_Phys", "Duration": "CP_Drtn", "Units": "CP_Units"},
    "priority_type": {name: f"PT_{name}" for name in ("Top", "High", "Normal", "Low", "Lowest")},
    "pred_type": {
        "Finish to Start": "PR_FS",
        "Start to Start": "PR_SS",
        "Finish to Finish": "PR_FF",
        "Start to Finish": "PR_SF",
    },
    "critical_path_type": {"Critical Float": "CT_TotFloat", "Longest Path": "CT_DrivPath"},
    "sched_outer_depend_type": {
        "1": "SD_None",
        "true": "SD_None",
        "0": "SD_Both",
        "false": "SD_Both",
    },
    "sched_retained_logic": {"Retained Logic": "Y", "Progress Override": "N", "Actual Dates": "N"},
    "sched_progress_override": {
        "Retained Logic": "N",
        "Progress Override": "Y",
        "Actual Dates": "N",
    },
    "sched_float_type": {
        "Start Float = Late Start - Early Start": "FT_SS",
        "Finish Float = Late Finish - Early Finish": "FT_FF",
        "Smallest of Start Float and Finish Float": "FT_Min",
    },
    "sched_calendar_on_relationship_lag": {
        "Predecessor Activity Calendar": "rcal_Predecessor",
        "Successor Activity Calendar": "rcal_Successor",
        "24 Hour Calendar": "rcal_24Hour",
        "Project Default Calendar": "rcal_ProjDefault",
    },
    "sched_use_project_end_date_for_float": FLAGS,
    "clndr_type": {"Global": "CA_Base", "Project": "CA_Project", "Resource": "CA_Rsrc"},
    "rsrc_type": {"Labor": "RT_Labor", "Nonlabor": "RT_Equip", "Material": "RT_Mat"},
    "rate_type": {
        "Price / Unit": "COST_PER_QTY",
        **{f"Price / Unit {number}": f"COST_PER_QTY{number}" for number in range(2, 6)},
    },
    "cost_per_qty_source_type": {"Resource": "ST_Rsrc", "Role": "ST_Role", "Override": "ST_Custom"},
    "cost_load_type": {
        "Uniform Over Activity": "CL_Uniform",
        "Start of Activity": "CL_Start",
        "End of Activity": "CL_End",
    },
}
