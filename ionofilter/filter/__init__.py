"""The filter. It knows arrays and parameters: no files, missions or Snakemake."""
