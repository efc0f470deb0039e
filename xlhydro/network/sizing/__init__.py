"""The cheapest listed size for each pipe."""
