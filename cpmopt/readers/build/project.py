"""From a source to a project, reporting every fault at once."""

from contextlib import suppress
from dataclasses import replace

from cpmopt.model.project import (
    Constraints,
    Project,
)
from cpmopt.readers.build import saved_dates
from cpmopt.readers.build.assembly import Assembled, Assembler
from cpmopt.readers.build.finish import from_finish
from cpmopt.readers.build.options import with_search_settings
from cpmopt.readers.build.resource_limits import with_limits
from cpmopt.readers.build.uncertainty.register import with_register
from cpmopt.readers.build.uncertainty.settings import with_simulation_settings
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.source import Source
from cpmopt.readers.paperwork import read_paperwork
from cpmopt.support.errors import InputError


def build(source: Source) -> Project:
    """The project, from its start or back from its finish."""
    if "finish" in source.settings:
        return from_finish(source, _from_start)
    return _from_start(source)


def _from_start(source: Source) -> Project:
    """The project, with any typed starts of its table held."""
    diagnostics = Diagnostics(source.hints, list(source.problems), list(source.notices))
    assembled = Assembler(source, diagnostics).assemble()
    project = assembled.project
    keeps = saved_dates.keeps_starts(source, project, diagnostics)
    diagnostics.stop_at_problems()

    if keeps and source.dates:
        held = _typed_starts(source, assembled)
        project = saved_dates.with_starts_held(project, held, diagnostics)
    is_as_saved = source.unedited is None and not saved_dates.is_moved(project)
    paperwork = read_paperwork(source.settings)
    project = replace(
        project,
        is_as_saved=is_as_saved,
        name=paperwork.title or project.name,
        paperwork=paperwork,
        file_limits=source.file_limits,
        limits=(),
        notices=tuple(diagnostics.notices),
    )
    project = with_search_settings(project, source.settings)
    project = with_simulation_settings(project, source.settings)
    if source.register:
        project = with_register(project, source.register)
    return with_limits(project, assembled.project.limits)


def _typed_starts(source: Source, assembled: Assembled) -> dict[str, Constraints]:
    """The dates that hold the starts which were typed, by id.

    A scenario's edit, or another work week, must not make a start look as if it was.
    """

    def typed_in(variant: Source) -> dict[str, Constraints]:
        project, rows = assembled
        if variant is not source:
            with suppress(InputError):
                project, rows = Assembler(variant, Diagnostics(source.hints)).assemble()
        assert source.dates
        return saved_dates.typed_starts(project, [source.dates.manual[row] for row in rows])

    original = replace(source.unedited, settings=source.settings) if source.unedited else source
    held = typed_in(original)
    if held and "workweek" in source.settings:
        settings = {name: each for name, each in source.settings.items() if name != "workweek"}
        in_own_week = typed_in(replace(original, settings=settings))
        held = {own: dates for own, dates in held.items() if own in in_own_week}
    return held
