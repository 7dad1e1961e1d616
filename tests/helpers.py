"""Small things that many tests use."""

import sys
from pathlib import Path

import openpyxl

import cpmopt
from cpmopt.readers.files.access import remembering

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
SAMPLES = ROOT / "sample_projects"
PROGRAM = [sys.executable, "-m", "cpmopt"]


def project(content, name="project.csv", beside=None, **options):
    """A project from the content of a file, and of any files `beside` it."""
    files = {name: content, **(beside or {})}
    files = {key: each.encode() if isinstance(each, str) else each for key, each in files.items()}
    with remembering(files):
        return cpmopt.read(name, **options)


def scheduled(content, deadline=None, **options):
    return cpmopt.schedule(project(content, **options), deadline=deadline)


def column(result, field):
    return [getattr(activity, field) for activity in result.activities.values()]


def problems(content, **options):
    """The message with which a file is refused."""
    try:
        scheduled(content, **options)
    except cpmopt.InputError as error:
        return str(error)
    raise AssertionError("the file was accepted")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
