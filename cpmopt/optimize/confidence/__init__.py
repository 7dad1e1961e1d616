"""A cheap plan that meets its deadline in a given share of the draws. None is proven best."""
