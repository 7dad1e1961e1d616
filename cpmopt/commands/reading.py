"""Reading a command's file as its options say."""

from cpmopt.commands.options import DEPTH, PAPERWORK, SETTINGS, Given
from cpmopt.model.project import Project
from cpmopt.readers.build.project import build
from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.formats.load import load
from cpmopt.readers.formats.source import Source, as_settings, pairs
from cpmopt.readers.paperwork import read_paperwork
from cpmopt.reports.document import View
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed


def hints(given: Given) -> Hints:
    """The options that answer what a file leaves open."""
    texts = given.get("column", ())
    columns = pairs("--column", texts, "FIELD=HEADER")
    if len(columns) < len(set(texts)):
        raise InputError(
            f"--column gives a field twice: {listed(texts)}. Give one header for each."
        )

    return Hints(
        columns=columns,
        sheet=given.get("sheet"),
        header_row=given.get("header_row"),
        rows=given.get("rows"),
        encoding=given.get("encoding"),
        date_order=given.get("date_order"),
        decimal=given.get("decimal"),
        project=given.get("project_code"),
        added=given.get("with"),
    )


def view_of(given: Given) -> View:
    """How the options ask to see a result."""
    texts = {option.name: given.get(option.name) for option in (*PAPERWORK, DEPTH)}
    return View(
        sort=given.get("sort"),
        critical=bool(given.get("critical")),
        gantt=bool(given.get("gantt")),
        chart=given.get("chart"),
        paperwork=read_paperwork(as_settings(**texts)),
    )


def load_project(path: str, given: Given) -> Source:
    return load(path, hints(given))


def build_project(source: Source, given: Given) -> Project:
    """The project, with the options in place of the file's own settings."""
    settings = {option.name: given.get(option.name) for option in (*SETTINGS, *PAPERWORK, DEPTH)}
    return build(source.with_settings(as_settings(**settings)))
