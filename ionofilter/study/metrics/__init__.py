"""The first stage: from the products to the comparison of the sets."""
