"""The least cost for each deadline."""
