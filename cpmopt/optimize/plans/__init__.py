"""From a solution to a rechecked plan, or to the reason why there is none."""
