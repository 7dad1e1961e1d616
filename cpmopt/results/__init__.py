"""What the commands answer, and its JSON."""
