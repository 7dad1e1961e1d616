"""Finding the activity table and its columns, by weighing its values together with its headers."""
