"""Stage 3: grids to named columns.

The modules here serve every kind of table. For the activity table, inference/ builds on them to
find the columns, and activities/ builds on both to tidy the rows.
"""
