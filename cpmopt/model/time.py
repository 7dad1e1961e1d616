"""The kinds of time. All are numbers, and whole ones except in a fractional plan."""

Instant = float  # minutes from the epoch, which is a Monday midnight
Position = float  # one calendar's working minutes from the epoch to an instant
Minutes = float  # a length of working time
Days = float  # the same in a calendar's working days, as users read it
