"""Stage 2: bytes to grids of cells."""
