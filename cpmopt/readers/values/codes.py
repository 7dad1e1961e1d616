"""P6's codes for constraints and types of activity, which its exports to tables keep."""

from cpmopt.model.project import FINISH_MILESTONE, LEVEL_OF_EFFORT, START_MILESTONE, WBS_SUMMARY

P6_CONSTRAINTS = {
    "CS_MSOA": "start on or after",
    "CS_MEOA": "finish on or after",
    "CS_MSOB": "start on or before",
    "CS_MEOB": "finish on or before",
    "CS_MSO": "start on",
    "CS_MEO": "finish on",
    "CS_MANDSTART": "mandatory start",
    "CS_MANDFIN": "mandatory finish",
    "CS_ALAP": "as late as possible",
}
P6_KINDS = {
    "TT_Mile": START_MILESTONE,
    "TT_FinMile": FINISH_MILESTONE,
    "TT_LOE": LEVEL_OF_EFFORT,
    "TT_WBS": WBS_SUMMARY,
}
