#!/usr/bin/env bash
# Runs the workflow on the sample reads and compares it with a single run.
# It needs snakemake and reprise on the PATH.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

single() { reprise kmers -k 21 --both-strands "$root"/testdata/reads_*.fq "$@"; }
for shards in 1 3 16; do
    snakemake --snakefile "$root/workflow/Snakefile" --cores 2 --config shards=$shards > log 2>&1 || { cat log; exit 1; }
    zcat results/table.txt.gz | cmp - <(single)
    cmp results/histogram.txt <(single --histogram)
    echo "$shards shard(s): the same bytes as a single run"
done
