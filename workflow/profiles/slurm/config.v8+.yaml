# For Snakemake 8 and later, with snakemake-executor-plugin-cluster-generic installed.
# Set SBATCH_ACCOUNT and SBATCH_PARTITION in the environment if the site needs them.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  sbatch --parsable --no-requeue --job-name=reprise-{rule} --output=.snakemake/log/slurm-%j.out
  --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
cluster-generic-status-cmd: job-status.sh
cluster-generic-cancel-cmd: scancel
jobs: 100
latency-wait: 60
rerun-incomplete: true
max-status-checks-per-second: 2
