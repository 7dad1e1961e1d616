"""Choosing durations, crews and starts at least cost."""
