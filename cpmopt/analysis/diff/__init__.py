"""Two revisions of a project: what changed, and how much of the slip each kind of change made."""
