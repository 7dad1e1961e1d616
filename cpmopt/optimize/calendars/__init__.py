"""Several calendars: solutions that are judged by their dates, and their bounds."""
