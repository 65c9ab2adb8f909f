"""Many stocks or replications to tidy tables."""
