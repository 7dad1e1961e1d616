"""The settings and the options of documents."""

from cpmopt.model.paperwork import PAPERS, Paperwork
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.settings import Settings, setting
from cpmopt.readers.values.numbers import BadValueError
from cpmopt.support.wording import listed


def read_paperwork(settings: Settings) -> Paperwork:
    diagnostics = Diagnostics()

    def text(name: str) -> str | None:
        return str(settings[name].text).strip() or None if name in settings else None

    paperwork = Paperwork(
        title=text("title"),
        client=text("client"),
        revision=text("revision"),
        currency=text("currency"),
        depth=setting(settings, "depth", _depth, diagnostics),
        paper=setting(settings, "paper", _paper, diagnostics),
    )
    diagnostics.stop_at_problems()
    return paperwork


def _depth(text: str) -> int:
    if not (text.isascii() and text.isdecimal() and len(text) < 4 and int(text)):
        raise BadValueError("is no number of levels. Give 1 for the top level alone, or more.")
    return int(text)


def _paper(text: str) -> str:
    by_case = {paper.lower(): paper for paper in PAPERS}
    if text.lower() not in by_case:
        raise BadValueError(f"is not one of {listed(PAPERS)}. Give one of them.")
    return by_case[text.lower()]
