"""Finding products, and opening them."""
