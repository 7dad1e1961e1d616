"""The public functions. Each option takes a Python value, or text as on the command line."""
