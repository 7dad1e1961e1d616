"""What each result says, as a `Document`."""
