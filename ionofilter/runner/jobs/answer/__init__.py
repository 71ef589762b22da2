"""The jobs of the second stage, which chooses among the sets."""
