"""The results folder: CSV in and out, its provenance, and removing what is outdated."""
