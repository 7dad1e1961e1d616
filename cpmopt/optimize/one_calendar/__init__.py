"""One calendar: the LP, MIP and cone formulation, and the neighbourhood search."""
