"""Simulation. Its arrays have a row for each activity, and a column for each draw."""
