"""Moving starts to shape the use of resources. Durations and crews stay."""
