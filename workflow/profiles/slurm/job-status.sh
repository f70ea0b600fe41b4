#!/bin/sh
# Tells Snakemake whether a job is running, has succeeded or has failed. Without this script,
# Snakemake would wait forever for a job that Slurm has killed.
job=${1%%;*}
state=$(squeue --noheader --states=all --jobs="$job" --format=%T 2>/dev/null)
# The controller forgets a finished job after some minutes; accounting does not.
[ -n "$state" ] || state=$(sacct --noheader --parsable2 --allocations --jobs="$job" --format=State 2>/dev/null)
# Only the end states that squeue(1) and sacct(1) list are final. Any other answer, or no answer at all,
# counts as running, so that Snakemake asks again.
case $(printf '%s\n' "$state" | tail -n 1) in
    COMPLETED) echo success ;;
    BOOT_FAIL | CANCELLED* | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
    *) echo running ;;
esac
