"""The jobs of the last stage: the figures and the page."""
