#!/usr/bin/env bash
# Runs the workflow on the sample reads and on a small corpus, and compares it with a single run.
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

reads=$root/testdata/reads_1.fq others=$root/testdata/reads_2.fq
snakemake --snakefile "$root/workflow/Snakefile" --cores 2 --config reads="$reads" others="$others" min_count=1 results=two > log 2>&1 || { cat log; exit 1; }
for operation in intersect subtract; do
    zcat two/$operation.txt.gz | cmp - <(reprise $operation -k 21 "$reads" "$others")
done
echo "a second set: the same bytes as intersect and subtract"

# This wrapper around reprise imitates a crash. Once in each run, it cuts a scratch file short and kills itself.
cat > mortal <<'SH'
#!/usr/bin/env bash
reprise "$@" || exit
if [[ $* == *'--stage match --shard 1/'* ]] && mkdir killed 2> /dev/null; then
    truncate --size=-9 corpus-results/dedup/match.1
    kill -KILL $$
fi
SH
chmod +x mortal
"$root/workflow/test-corpus.sh" corpus 20 30
while read -r shards flags; do
    rm -rf killed single
    snakemake dedup --snakefile "$root/workflow/Snakefile" --cores 2 \
        --config corpus=corpus "dedup_flags=$flags" shards="$shards" threads=1 results=corpus-results reprise=./mortal > log 2>&1 || { cat log; exit 1; }
    grep -q 'Trying to restart job' log
    if [[ $flags == *--min-records* ]]; then
        reprise dedup -q $flags corpus --output-dir single
    else
        reprise dedup -q $flags corpus --output-dir single --removed removed.jsonl
        cmp removed.jsonl corpus-results/removed.jsonl
    fi
    diff -r single corpus-results/clean
    if diff -r corpus single/corpus > /dev/null; then echo "nothing was removed"; exit 1; fi
    echo "dedup $flags, $shards shard(s), with a job killed: the same bytes as a single run"
done <<'CASES'
1 --field text --whole
3 --field text --min-length 60 --min-records 3
2 --field text --id-field id --drop-above 0.5
16 --field text -i --min-jaccard 0.8
CASES

again() {
    snakemake dedup --snakefile "$root/workflow/Snakefile" --cores 2 \
        --config corpus=corpus "dedup_flags=--field text --whole" shards=1 threads=1 results=again > log 2>&1 || { cat log; exit 1; }
}
again
again
grep -q 'Nothing to be done' log
echo '{"text":"a late record"}' >> corpus/000.jsonl
again
grep -q 'a late record' again/clean/corpus/000.jsonl
rm -r again/clean
again
grep -q 'a late record' again/clean/corpus/000.jsonl
again
grep -q 'Nothing to be done' log
echo "dedup runs again once a file has grown or the copy has gone, and not otherwise"

# On a cluster, each job reads the Snakefile again. The script below stands in for a cluster and runs one job at a
# time. Between the jobs, it adds a read file that sorts before the others, and removes a file that has been counted.
mkdir moving && cd moving
cp "$root"/testdata/reads_1.fq b.fq
cp "$root"/testdata/reads_2.fq c.fq
cat > submit <<'SH'
#!/usr/bin/env bash
bash "$1" > job.log 2>&1 || { cat job.log >&2; exit 1; }
printf '@late\nGATTACAGATTACAGATTACAGATTACA\n+\nIIIIIIIIIIIIIIIIIIIIIIIIIIII\n' > a.fq
for file in b.fq c.fq; do
    if compgen -G "results/files/$file-*" > /dev/null && [ ! -e gone ]; then mv $file gone; fi
done
SH
chmod +x submit
if [ "$(snakemake --version | cut -d. -f1)" -le 7 ]; then
    snakemake --snakefile "$root/workflow/Snakefile" --cluster-sync ./submit --jobs 1 --config 'reads=*.fq' shards=1 retries=0 > log 2>&1 || { cat log; exit 1; }
    test -e a.fq -a -e gone
    zcat results/table.txt.gz | cmp - <(single)
    echo "files that come and go during a run change nothing"
else
    echo "skipped: files that come and go during a run, which needs the --cluster-sync of Snakemake 7"
fi

# Test job-status.sh against stand-ins for squeue and sacct, which print the state that each case gives them.
mkdir stubs
for tool in squeue sacct; do
    printf '#!/bin/sh\necho "%s: warning" >&2\n[ -n "$%s" ] && echo "$%s"\n' $tool $tool $tool > stubs/$tool
    chmod +x stubs/$tool
done
while IFS='|' read -r squeue sacct want; do
    test "$(squeue=$squeue sacct=$sacct PATH=$PWD/stubs:$PATH "$root/workflow/profiles/slurm/job-status.sh" '7;cluster')" = "$want"
done <<'CASES'
RUNNING||running
COMPLETED||success
A_NEW_STATE||running
||running
|COMPLETED|success
|CANCELLED by 1000|failed
OUT_OF_MEMORY||failed
CASES
echo "only Slurm's end states fail a job"
