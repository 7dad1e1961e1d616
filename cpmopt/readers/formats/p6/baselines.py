"""A P6 project's baseline: a copy of the project, whose activities are matched by their codes."""

from cpmopt.readers.formats.exchange import exact
from cpmopt.readers.formats.p6.xer import Record, Tables
from cpmopt.readers.tables.vocabulary import BASELINE_START
from cpmopt.support.wording import quoted


def without_baselines(projects: list[Record]) -> list[Record]:
    """The projects that are no baseline of another among them; or all, if that leaves none."""
    keys = {each["proj_id"] for each in projects}
    assigned = {
        each["sum_base_proj_id"] for each in projects if each["sum_base_proj_id"] != each["proj_id"]
    }

    def is_baseline(project: Record) -> bool:
        key = project["proj_id"]
        return key in assigned or (project["orig_proj_id"] in keys - {key})

    return [each for each in projects if not is_baseline(each)] or projects


def baseline_cells(tables: Tables, project: Record) -> dict[str, dict[str, str]]:
    """The cells of the baseline's start and finish, by the code of their activity."""
    baseline = _baseline(tables, project)
    if baseline is None:
        return {}
    return {task["task_code"]: _cells(task) for task in tables.of_project("TASK", baseline)}


def _baseline(tables: Tables, project: Record) -> Record | None:
    """The project baseline; or, where none is assigned, the only baseline that the file holds."""
    others = [each for each in tables["PROJECT"] if each["proj_id"] != project["proj_id"]]
    assigned = project["sum_base_proj_id"]
    for each in others:
        if assigned and each["proj_id"] == assigned:
            return each

    copies = [each for each in others if each["orig_proj_id"] == project["proj_id"]]
    if len(copies) == 1 and not assigned:
        name = quoted(copies[0]["proj_short_name"])
        tables.diagnostics.caveat(
            f"No project baseline is assigned, so the only baseline in the file is used: {name}."
        )
        return copies[0]
    if copies:
        tables.diagnostics.notice(
            "No baseline in the file is assigned as the project baseline, so none is used. "
            "In P6 choose Project > Assign Baselines, and export it again."
        )
    return None


def _cells(task: Record) -> dict[str, str]:
    """The dates that P6 showed as Start and Finish when the baseline was taken."""
    start = task["act_start_date"] or task["early_start_date"] or task["target_start_date"]
    finish = task["act_end_date"] or task["early_end_date"] or task["target_end_date"]
    return {BASELINE_START: exact(start), "baseline_finish": exact(finish)}
