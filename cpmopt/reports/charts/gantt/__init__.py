"""The bar chart of a schedule."""
