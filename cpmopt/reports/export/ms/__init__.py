"""The parts of a written MS Project file."""
