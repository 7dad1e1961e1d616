"""Choosing durations on several calendars as a minimum cut.

Each end of an activity stands on a ladder of instants. A link says that its head is at or above
some level that never falls as its tail climbs, and so do the bounds on a duration. With a node
for each statement "this end is at or above that level", every rule is an implication between two
nodes, and a convex cost is a price for breaking one. The cheapest plan is then a minimum cut.
"""
