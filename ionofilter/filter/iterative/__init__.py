"""The agencies' filter: the loop of median and Lanczos filter, and the spline."""
