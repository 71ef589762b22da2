"""The tables and maps that support the answer. No choice reads them."""
