"""What builds the manual: `make docs`."""
