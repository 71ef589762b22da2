"""From sums to scores, intervals and decisions."""
