"""The critical path method, as pure functions of a project."""
