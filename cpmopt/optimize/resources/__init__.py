"""Limited resources: the serial scheme, its search and the CP-SAT model."""
