"""Reading the two files of `diff`. The options of reading hold for both."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from cpmopt.api.revisions import diff
from cpmopt.commands.options import Given
from cpmopt.commands.reading import build_project, load_project
from cpmopt.model.calendar import to_datetime
from cpmopt.model.project import Project
from cpmopt.readers.formats.source import Source
from cpmopt.results.diff import Diff
from cpmopt.support.errors import InputError

ROLES = ("OLD", "NEW")


class Sources(NamedTuple):
    old: Source
    new: Source


class Projects(NamedTuple):
    old: Project
    new: Project


@contextmanager
def _as_role(role: str) -> Iterator[None]:
    """Say which of the two a fault is in, since both may have one name."""
    try:
        yield
    except InputError as error:
        first, *others = error.problems
        raise InputError(f"{role}: {first}", *others) from None


def load_both(path: str, given: Given) -> Sources:
    codes = _project_codes(given)
    if not given.get("new") and len(codes) < len(ROLES):
        raise InputError("Give two files, OLD and NEW, or one P6 file with --project twice.")
    paths = path, given.get("new") or path
    if paths == ("-", "-") and len(codes) < len(ROLES):
        raise InputError("Standard input can stand for only one of the two files.")

    # One code is for whichever files are from P6, unless neither is.
    wanted = list(codes) if len(codes) == len(ROLES) else [next(iter(codes), None)] * len(ROLES)
    sources = [_load(*each, given) for each in zip(ROLES, paths, wanted, strict=True)]
    from_p6 = [bool(source.origin and source.origin.key) for source in sources]
    if len(codes) == 1 and sum(from_p6) == 1:
        other = from_p6.index(False)
        sources[other] = _load(ROLES[other], paths[other], None, given)
    return Sources(*sources)


def _project_codes(given: Given) -> tuple[str, ...]:
    """A scenario gives two codes as one text, with a semicolon between them."""
    stated = given.get("project_code") or ()
    codes = tuple(map(str.strip, stated.split(";")) if isinstance(stated, str) else stated)
    if len(codes) > len(ROLES):
        raise InputError("--project is given more than twice. Give the old one, and then the new.")
    return codes


def _load(role: str, path: str, code: str | None, given: Given) -> Source:
    with _as_role(role):
        return load_project(path, {**given, "project_code": code})


def build_both(sources: Sources, given: Given) -> Projects:
    """A revision without dates starts when the other does."""
    projects = []
    for role, source in zip(ROLES, sources, strict=True):
        with _as_role(role):
            projects.append(build_project(source, given))

    dated = [project for project in projects if project.dated]
    if len(dated) == 1:
        at = 1 if projects[0].dated else 0
        start = f"{to_datetime(dated[0].start):%Y-%m-%d}"
        with _as_role(ROLES[at]):
            project = build_project(sources[at], {**given, "start": start})
        notice = f"It has no start date, and is given the other's, {start}. Otherwise give --start."
        projects[at] = replace(project, notices=(*project.notices, notice))
    return Projects(*projects)


def diff_of_both(projects: Projects) -> Diff:
    return diff(projects.old, projects.new)
