"""General utilities that know nothing of altimetry."""
