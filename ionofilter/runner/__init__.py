"""Running a study under Snakemake: what the Snakefile asks, and one job for each rule."""
