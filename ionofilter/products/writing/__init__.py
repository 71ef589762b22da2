"""Filtered series and copies of products, as NetCDF."""
