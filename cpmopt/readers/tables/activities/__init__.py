"""The activity table once its columns are known: which rows are work, and what they imply."""
