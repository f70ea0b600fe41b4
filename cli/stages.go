package cli

import (
	"io"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/dedup"
)

// stageFlags make dedup one job of a run that several machines share.
type stageFlags struct {
	stage   choice[dedup.Stage] // zero for the plan
	scratch text
	shards  number
	shard   shard
}

func (s *stageFlags) bind(f *flagSet) {
	f.group(clusterGroup)
	choose(f, &s.stage, "stage",
		"run one stage of a run on several machines; all its jobs need the same flags",
		"|plan|split|match|gather|decide|copy",
		0, 0, dedup.Split, dedup.Match, dedup.Gather, dedup.Decide, dedup.Copy)
	f.path(&s.scratch, "scratch", "exchange data through `DIR`, which all jobs must share")
	s.shards.most = dup.MaxShards
	f.number(&s.shards, "shards", "plan for `N` jobs in each stage", 1)
	f.shard(&s.shard, "run job `I/N` of the stage, counted from 1; plan and decide take no --shard")
}

func (s *stageFlags) check(j *dedupJob, c *common, operands []string) error {
	stage := s.stage.value
	switch {
	case !s.stage.given:
		return needs(&s.stage, "--stage", &s.scratch, &s.shards, &s.shard)
	case !s.scratch.given || !j.outputDir.given && !c.dryRun.on:
		return usagef("--stage needs --scratch and --output-dir")
	case s.shards.given != (stage == 0):
		return usagef("--stage plan needs --shards, and no other stage takes it")
	case s.shard.given == (stage == 0 || stage == dedup.Decide):
		return usagef("--stage split, match, gather and copy need --shard, and the others take none")
	case j.removed.given && stage != dedup.Decide:
		return usagef("--removed is written by --stage decide")
	case stage != 0 && (len(operands) > 0 || given(&j.against, &c.input.text) != "" || c.input.folderFlag() != ""):
		return usagef("only --stage plan takes the files; the others read them from it")
	case j.marker.on:
		return usagef("--marker needs a single run, since a job of --stage knows only the places in its own files")
	case j.mates.hasMates():
		return usagef("%s needs a single run, since --stage would part the mates' files",
			given(&j.mates.paired, &j.mates.interleaved))
	}
	return nil
}

func (j *dedupJob) runStage(r *run, options dedup.Options) error {
	s := &j.stages
	if s.stage.value == 0 {
		if err := j.open(r); err != nil {
			return err
		}
		in := r.in
		r.in = nil // nothing is read yet, so there is nothing to remark on
		return dedup.Plan(r.ctx, s.scratch.value, s.shards.value, r.reading, options, in.Files()...)
	}
	job := dedup.Job{Scratch: s.scratch.value, Stage: s.stage.value, Shard: s.shard.index, Shards: s.shard.count}
	summary, err := job.Run(r.ctx, io.Discard, r.reading, options)
	if err == nil && job.Stage == dedup.Copy {
		j.summarize(r, summary)
	}
	return err
}
