"""Bytes to tables, and tables to a project, knowing where every cell came from."""
