"""Stage 3: grids to named columns."""
