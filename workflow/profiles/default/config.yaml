# Snakemake takes this profile by itself. Its usual scheduler starts a solver that is built for Intel
# processors, and fails on Apple Silicon without Rosetta.
scheduler: greedy
