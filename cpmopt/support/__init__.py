"""What every layer needs: errors, wording, the time budget, tolerances and the version."""
