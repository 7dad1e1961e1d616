"""Sizes beyond which a file is refused. All are far above real use."""

from cpmopt.support.errors import InputError

MOST_BYTES = 1 << 30  # of a file, or of a workbook once unpacked
MOST_ACTIVITIES = 1_000_000
MOST_LINKS = 10_000_000
SPARE_ROWS = 100  # for titles, headers and totals
MOST_CELLS = 50_000_000  # in the rectangle that holds a sheet's values
MOST_SPARSE_CELLS = 4_000_000  # in that rectangle, if it is nearly empty. Each takes 32 bytes.
CELLS_PER_VALUE = 100  # beyond which it is nearly empty
MOST_DAYS = 365_000  # in one duration, lag or offset
MOST_NUMBER = 1e15  # beyond it a double no longer holds whole units


def check_counts(label: str, activities: int, links: int) -> None:
    """Hold a project to the limits exactly. The checks on the way to it only save time."""
    if activities > MOST_ACTIVITIES:
        raise InputError(
            f"{label} has more than {MOST_ACTIVITIES:,} activities. Split the project."
        )
    if links > MOST_LINKS:
        raise InputError(f"{label} gives more than {MOST_LINKS:,} links. Split the project.")
