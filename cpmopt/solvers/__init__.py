"""The only importers of HiGHS, Clarabel and OR-Tools, behind one vocabulary."""
