"""The one CP-SAT model of modes and starts, which proves small problems."""
