"""The commands and their options, declared once for the command line and for batches."""
