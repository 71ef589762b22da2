"""The adaptive scheme."""
