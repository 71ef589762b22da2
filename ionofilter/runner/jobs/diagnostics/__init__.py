"""The jobs of the third stage: the other tables, and the maps."""
