"""Simulated products with a known truth. They reach the study only as files."""
