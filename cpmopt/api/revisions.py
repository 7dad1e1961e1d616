"""The public function that compares two revisions."""

from cpmopt.model.project import Project
from cpmopt.readers.build.logic.restated import as_project
from cpmopt.results.diff import Diff
from cpmopt.support.errors import InputError


def diff(old: Project, new: Project) -> Diff:
    """List what changed between two revisions, and put the slip of the finish down to its causes.

    Args:
        old: The earlier revision, as `read` returned it.
        new: The later one. It may come from another kind of file.

    Returns:
        The comparison. Its days are working days of the new revision's calendar, and are positive
        for a later finish.

    Raises:
        InputError: Only one of the two has a start date, or an activity has no duration.
    """
    from cpmopt.analysis.diff.comparison import compare

    if not (isinstance(old, Project) and isinstance(new, Project)):
        raise TypeError("Give two projects, each as `cpmopt.read` returns it.")
    if old.dated != new.dated:
        undated = "new" if old.dated else "old"
        raise InputError(
            f"The {undated} revision has no start date, and the other has. Give it a `start`."
        )
    return compare(old, new, as_project)
