"""Missions and their products. Only this package knows the agencies' variable names."""
