"""From a product's variables to checked records."""
