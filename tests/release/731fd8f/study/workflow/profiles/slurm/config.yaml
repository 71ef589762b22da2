# snakemake --profile workflow/profiles/slurm
# Each rule sets its own memory and runtime from the size of its input; a retry multiplies both.
executor: slurm
jobs: 200
retries: 2
keep-going: true
rerun-incomplete: true
latency-wait: 60
local-cores: 2

# Add what your cluster asks for:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
