# This profile is for Snakemake 7. Later versions read config.v8+.yaml instead.
# Set SBATCH_ACCOUNT and SBATCH_PARTITION in the environment if the site needs them.
cluster: >-
  sbatch --parsable --no-requeue --job-name=reprise-{rule} --output=.snakemake/log/slurm-%j.out
  --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
cluster-status: job-status.sh
cluster-cancel: scancel
jobs: 100
latency-wait: 60
rerun-incomplete: true
max-status-checks-per-second: 2
