"""Several calendars: plans that are judged on real dates, and their bounds."""
