"""Files that are read again: saved plans, templates, and P6 and MS Project files."""
