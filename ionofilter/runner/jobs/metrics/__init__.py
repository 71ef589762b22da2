"""The jobs of the first stage, from the products to the comparison."""
