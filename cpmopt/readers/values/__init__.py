"""Stage 1: one cell's text to a value."""
