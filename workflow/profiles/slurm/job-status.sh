#!/bin/sh
# Tells Snakemake whether a job is running, succeeded or failed. Without it, a job
# that Slurm kills would be waited for without end.
job=${1%%;*}
state=$(squeue --noheader --states=all --jobs="$job" --format=%T 2>&1) || case $state in
    *"Invalid job id"*) state= ;;
    *) state=PENDING ;; # the controller is busy; ask again later
esac
# The controller forgets a finished job after some minutes; accounting does not.
[ -n "$state" ] || state=$(sacct --noheader --parsable2 --allocations --jobs="$job" --format=State 2>/dev/null)
case $state in
    COMPLETED) echo success ;;
    PENDING | CONFIGURING | RUNNING | COMPLETING | SUSPENDED | STOPPED | SIGNALING | STAGE_OUT | RESIZING | REQUEUE*) echo running ;;
    *) echo failed ;;
esac
