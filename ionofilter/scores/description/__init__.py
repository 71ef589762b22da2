"""The sums that describe a cycle, whichever sets are swept."""
