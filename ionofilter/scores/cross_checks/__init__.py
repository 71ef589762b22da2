"""The sums that only the few chosen sets get."""
