"""How right the results are, where the other benchmarks ask how fast."""
