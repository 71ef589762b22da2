"""Running a study under Snakemake: what the Snakefile asks, and how a job starts."""
