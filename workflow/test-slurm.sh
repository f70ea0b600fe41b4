#!/usr/bin/env bash
# Runs the workflow on a one-node Slurm cluster, kills a job while it writes its table and
# another of the dedup target, and checks that the retries give the same bytes. It needs root, reprise on the PATH, and
#   apt-get install snakemake slurmctld slurmd slurm-client munge iproute2 procps
# The cluster lives in namespaces of its own: it has only a loopback interface, touches
# no Slurm that the machine may have, and every process ends with this script.
set -euo pipefail
if [ "${1:-}" != inside ]; then
    exec unshare --net --uts --pid --fork --kill-child --mount-proc bash "$0" inside
fi
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap '[ $? = 0 ] || tail -n 30 "$work"/*.log; rm -rf "$work"' EXIT
cd "$work"
chmod 755 . # munged wants its socket reachable
ip link set lo up
ip address add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, glibc tells Slurm that there is no IPv4
hostname localhost

# wait_for SECONDS COMMAND... repeats the command until it succeeds.
wait_for() {
    local deadline=$((SECONDS + $1))
    shift
    until "$@"; do
        [ $SECONDS -lt $deadline ] || { echo "timed out: $*"; return 1; }
        sleep 0.01
    done
}

mungekey --create --keyfile munge.key
munged --foreground --force --socket "$work/munge.socket" --key-file "$work/munge.key" \
    --pid-file "$work/munge.pid" --seed-file "$work/munge.seed" > munge.log 2>&1 &
wait_for 10 test -S munge.socket

export SLURM_CONF=$work/slurm.conf
mkdir state spool
cat > "$SLURM_CONF" <<CONF
ClusterName=reprise
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes=localhost Default=YES State=UP
CONF
slurmctld -D > slurmctld.log 2>&1 &
slurmd -D -N localhost > slurmd.log 2>&1 &
node_is_idle() { [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; }
wait_for 60 node_is_idle

# Four files of random bases, each with a megabase in common.
bases() { head -c "$1" /dev/urandom | tr '\0-\377' '[A*64][C*64][G*64][T*64]'; }
bases 1000000 > common
for i in 0 1 2 3; do
    { echo '>own'; bases 10000000; printf '\n>common\n'; cat common; } > reads$i.fa
done

snakemake --snakefile "$root/workflow/Snakefile" --profile "$root/workflow/profiles/slurm" \
    --config 'reads=reads*.fa' k=31 threads=2 memory_mb=1000 > snakemake.log 2>&1 &
workflow=$!

half_written() { [ -n "$(find "$1" -name '*.partial' -size +0 2>/dev/null)" ]; }

# kill_writer DIR ends the job that writes there as a node's failure would, with no chance to clean up, and waits for the workflow.
kill_writer() {
    wait_for 120 half_written "$1"
    pkill -KILL --exact reprise
    job=$(squeue --noheader --states=running --format=%i)
    scancel "$job"
    echo "killed job $job while it wrote to $1"
    wait $workflow
    grep 'Trying to restart job' snakemake.log
}
kill_writer results/files

{ reprise merge results/files/.*.partial --stats 2>&1 || true; } | grep 'the table is cut short'
for i in 0 1 2 3; do
    reprise kmers -k 31 --both-strands reads$i.fa --save - | cmp - results/files/reads$i.fa-*.kgrams
done
zcat results/table.txt.gz | cmp - <(reprise kmers -k 31 --both-strands reads*.fa)
cmp results/histogram.txt <(reprise kmers -k 31 --both-strands reads*.fa --histogram)
echo "the retry gave the same bytes as a single run"

"$root/workflow/test-corpus.sh" corpus 12 20000
flags='--field text --min-jaccard 0.8'
snakemake dedup --snakefile "$root/workflow/Snakefile" --profile "$root/workflow/profiles/slurm" \
    --config corpus=corpus "dedup_flags=$flags" shards=2 threads=2 memory_mb=1000 > snakemake.log 2>&1 &
workflow=$!
wait_for 60 test -e results/dedup/plan
kill_writer results/dedup
reprise dedup $flags corpus --output-dir single --removed removed.jsonl
diff -r single results/clean
cmp removed.jsonl results/removed.jsonl
echo "the retry of dedup gave the same bytes as a single run"
