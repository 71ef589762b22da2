# snakemake --profile workflow/profiles/slurm
# Each rule sets its own memory and runtime from the size of its input; a retry multiplies both.
executor: slurm
jobs: 200
retries: 2
keep-going: true
rerun-incomplete: true
latency-wait: 60
local-cores: 2

# Jobs of a few seconds are submitted together, and run one after another on their one core.
cores: 1
groups:
  - ingest=ingest
  - describe=describe
  - crossovers=crossovers
  - export=export
  - merge=merge
  - false_coasts=false_coasts
  - cross_checks=cross_checks
  - figures=figures
group-components:
  - ingest=8
  - describe=8
  - crossovers=16
  - export=8
  - merge=8
  - false_coasts=16
  - cross_checks=8
  - figures=4

# Add what your cluster asks for:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
