"""Stage 5: a source to a checked `Project`."""
