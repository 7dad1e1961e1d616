"""Sizes beyond which a file is refused. All are far above real use."""

MOST_BYTES = 1 << 30  # of a file, or of a workbook once unpacked
MOST_ACTIVITIES = 1_000_000
MOST_LINKS = 10_000_000
SPARE_ROWS = 100  # for titles, headers and totals
MOST_CELLS = 50_000_000  # in the rectangle that holds a sheet's values
MOST_DAYS = 365_000  # in one duration, lag or offset
MOST_NUMBER = 1e15  # beyond it a double no longer holds whole units
