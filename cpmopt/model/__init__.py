"""Frozen data: calendars, activities, links and results."""
