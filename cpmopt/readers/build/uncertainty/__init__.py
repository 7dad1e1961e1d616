"""Three estimates, a register of risks, and the settings of a simulation."""
