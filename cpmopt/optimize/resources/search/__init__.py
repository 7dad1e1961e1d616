"""The search for the best timetable: its rounds, its caps on peaks, and its ties."""
