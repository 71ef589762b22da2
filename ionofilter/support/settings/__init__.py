"""Reading and checking what users type."""
