"""From a timetable to its plan: what waits for what, and the floats within the limits."""
