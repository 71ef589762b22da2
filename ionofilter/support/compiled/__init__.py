"""Compiling hot loops."""
