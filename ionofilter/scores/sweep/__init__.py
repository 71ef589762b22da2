"""The sums that every set gets."""
