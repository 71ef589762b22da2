"""Scores of one cycle, as sums that add up across cycles."""
