"""The `dedup` target writes a copy of a corpus without its duplicates, through `reprise dedup --stage`."""

import functools
import shlex

SCRATCH = f"{RESULTS}/dedup"
CLEAN = f"{RESULTS}/clean"
FLAGS = shlex.split(config["dedup_flags"] or "")
NAMES = {flag.split("=")[0] for flag in FLAGS}
DROPS_RECORDS = bool(NAMES & {"--whole", "--min-jaccard", "--drop-above"})
WRITTEN = f"{SCRATCH}/written"
JOB = "{REPRISE:q} dedup {params.flags:q} --scratch {SCRATCH:q} --output-dir {CLEAN:q} "


def find_corpus(setting):
    """Return the paths of a setting in the order that a shell would give, since the first copy is the one kept."""
    paths = [path for pattern in as_list(config[setting] or []) for path in matching(pattern)]
    if setting == "corpus" and not paths:
        raise WorkflowError("the dedup target needs --config corpus=PATH")
    for path in paths:
        if os.path.join(os.path.realpath(path), "").startswith(os.path.join(os.path.realpath(CLEAN), "")):
            raise WorkflowError(f"{path} is in {CLEAN}, which this run replaces; choose other results")
    return paths


def files_under(path):
    """Yield the path if it is a file, or else the files under it, except hidden files and this workflow's results."""
    if not os.path.isdir(path):
        yield path
    for folder, folders, names in os.walk(path):
        folders[:] = sorted(
            name for name in folders if name[0] != "." and os.path.realpath(f"{folder}/{name}") != os.path.realpath(RESULTS)
        )
        yield from (f"{folder}/{name}" for name in sorted(names) if name[0] != "." and os.path.exists(f"{folder}/{name}"))


# Snakemake calls the next two functions again during the run, when the files that they look at may have
# changed. They are cached so that they keep their first answers.
@functools.lru_cache
def corpus_state():
    """Return a hash that changes whenever a file of the corpus does.

    Snakemake itself looks only at the time of a directory, which stays the same when a file in it grows.
    """
    digest = hashlib.sha256()
    for path in find_corpus("against") + find_corpus("corpus"):
        for file in files_under(path):
            status = os.stat(file)
            digest.update(os.fsencode(f"{file} {status.st_size} {status.st_mtime_ns}\n"))
    return digest.hexdigest()


@functools.lru_cache
def generation():
    """Return a number that rises if the copy has lost files since it was written, so that Snakemake runs again."""
    if not os.path.exists(WRITTEN):
        return 0
    with open(WRITTEN) as written:
        number, files = map(int, written.read().split())
    return number + (sum(len(names) for _, _, names in os.walk(CLEAN)) < files)


def parts(stage):
    return [f"{SCRATCH}/{stage}.{shard}" for shard in range(1, SHARDS + 1)]


localrules:
    dedup,
    dedup_plan,
    dedup_written,


rule dedup:
    input:
        WRITTEN,


rule dedup_written:
    input:
        parts("copied"),
    output:
        WRITTEN,
    params:
        generation=lambda wildcards: generation(),
    shell:
        "echo {params.generation} $(find {CLEAN:q}/ -type f -exec printf '%.0s.' {{}} + 2> /dev/null | wc -c) > {output:q}"


# The plan deletes the copy of any earlier run, because that copy may hold files that this run drops.
rule dedup_plan:
    input:
        corpus=lambda wildcards: find_corpus("corpus"),
        against=lambda wildcards: find_corpus("against"),
    output:
        f"{SCRATCH}/plan",
    log:
        f"{RESULTS}/logs/dedup_plan.log",
    params:
        flags=FLAGS,
        shards=SHARDS,
        against=lambda wildcards, input: [f"--against={path}" for path in input.against],
        state=lambda wildcards: corpus_state(),
        generation=lambda wildcards: generation(),
        stale=[] if "--dry-run" in NAMES else [CLEAN],
    shell:
        JOB + "--stage plan --shards {params.shards} {params.against:q} -- {input.corpus:q} 2> {log:q} && rm -rf -- {params.stale:q}"


rule dedup_split:
    input:
        f"{SCRATCH}/plan",
    output:
        f"{SCRATCH}/split.{{shard}}",
    log:
        f"{RESULTS}/logs/dedup_split_{{shard}}.log",
    params:
        flags=FLAGS,
        stage=lambda wildcards: f"split --shard {wildcards.shard}/{SHARDS}",
    threads: int(config["threads"])
    resources:
        mem_mb=memory,
        runtime=minutes,
    retries: int(config["retries"])
    shell:
        JOB + "--stage {params.stage} " + LIMITS


use rule dedup_split as dedup_match with:
    input:
        parts("split"),
    output:
        f"{SCRATCH}/match.{{shard}}",
    log:
        f"{RESULTS}/logs/dedup_match_{{shard}}.log",
    params:
        flags=FLAGS,
        stage=lambda wildcards: f"match --shard {wildcards.shard}/{SHARDS}",


use rule dedup_split as dedup_gather with:
    input:
        parts("match"),
    output:
        f"{SCRATCH}/gather.{{shard}}",
    log:
        f"{RESULTS}/logs/dedup_gather_{{shard}}.log",
    params:
        flags=FLAGS,
        stage=lambda wildcards: f"gather --shard {wildcards.shard}/{SHARDS}",


use rule dedup_split as dedup_decide with:
    input:
        parts("gather"),
    output:
        f"{SCRATCH}/decide.1",
        [f"{RESULTS}/removed.jsonl"] if DROPS_RECORDS else [],
    log:
        f"{RESULTS}/logs/dedup_decide.log",
    params:
        flags=FLAGS + ([f"--removed={RESULTS}/removed.jsonl"] if DROPS_RECORDS else []),
        stage="decide",


use rule dedup_split as dedup_copy with:
    input:
        f"{SCRATCH}/decide.1",
    output:
        touch(f"{SCRATCH}/copied.{{shard}}"),
    log:
        f"{RESULTS}/logs/dedup_copy_{{shard}}.log",
    params:
        flags=FLAGS,
        stage=lambda wildcards: f"copy --shard {wildcards.shard}/{SHARDS}",
