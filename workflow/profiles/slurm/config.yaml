# snakemake --workflow-profile workflow/profiles/slurm
# Add your cluster's slurm_account and slurm_partition under default-resources.
executor: slurm
jobs: 50
keep-going: true
rerun-incomplete: true
latency-wait: 30
rerun-triggers: [mtime, params, input, software-env]  # As in the default profile, which this replaces.
default-resources:
  runtime: 30  # minutes
# squeue works on clusters with and without accounting.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 5
