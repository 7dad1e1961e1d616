"""What a project's documents say of it, and how they are laid out. None of it changes a figure."""

from typing import NamedTuple

PAPERS = ("A4", "A3", "Letter")


class Paperwork(NamedTuple):
    """Whatever is not stated is None."""

    title: str | None = None
    client: str | None = None
    revision: str | None = None
    currency: str | None = None
    depth: int | None = None  # the levels of the outline that are shown
    paper: str | None = None  # one of PAPERS

    def stated(self) -> dict[str, str | int]:
        return {name: value for name, value in self._asdict().items() if value is not None}

    def over(self, other: "Paperwork") -> "Paperwork":
        """These values, with another's where these state none."""
        return Paperwork._make(
            theirs if own is None else own for own, theirs in zip(self, other, strict=True)
        )
