"""One day's routes from a standing plan: keep, replan, and adjustments by hand."""
