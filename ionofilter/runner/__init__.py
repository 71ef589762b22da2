"""Running a study under Snakemake: what the Snakefile asks, and how a job starts."""

from ionofilter.errors import refuse_windows

refuse_windows("a study")  # before any import of what Windows lacks
