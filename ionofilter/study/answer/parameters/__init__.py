"""Which parameters matter, and how the scores respond to them."""
