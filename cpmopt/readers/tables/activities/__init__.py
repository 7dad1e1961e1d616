"""The activity table, found and understood from its values as well as its headers."""
