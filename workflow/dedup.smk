"""The `dedup` target: a copy of a corpus without its duplicates, in the stages of `reprise dedup --stage`."""

import shlex

SCRATCH = f"{RESULTS}/dedup"
CLEAN = f"{RESULTS}/clean"
FLAGS = shlex.split(config["dedup_flags"] or "")
DROPS_RECORDS = any(flag.split("=")[0] in ("--whole", "--min-jaccard") for flag in FLAGS)
JOB = "{REPRISE:q} dedup {params.flags:q} --scratch {SCRATCH:q} --output-dir {CLEAN:q} "


def find_corpus(setting):
    """Return the paths as a shell would give them, since their order decides which copy is the first."""
    paths = [path for pattern in as_list(config[setting] or []) for path in matching(pattern)]
    if setting == "corpus" and not paths:
        raise WorkflowError("the dedup target needs --config corpus=PATH")
    for path in paths:
        if os.path.join(os.path.realpath(path), "").startswith(os.path.join(os.path.realpath(CLEAN), "")):
            raise WorkflowError(f"{path} is in {CLEAN}, which this run replaces; choose other results")
    return paths


def parts(stage):
    return [f"{SCRATCH}/{stage}.{shard}" for shard in range(1, SHARDS + 1)]


localrules:
    dedup,
    dedup_plan,


rule dedup:
    input:
        parts("copied"),


# An earlier copy goes first, since it may hold files that this run drops.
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
    shell:
        JOB + "--stage plan --shards {params.shards} {params.against:q} -- {input.corpus:q} 2> {log:q} && rm -rf {CLEAN:q}"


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
