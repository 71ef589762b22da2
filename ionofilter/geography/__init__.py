"""The Earth's shape, land and coasts. This file imports nothing, so the Snakefile may load it."""

EARTH_RADIUS_KM = 6371.0
