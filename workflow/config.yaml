# Override any of these with --config name=value, or with --configfile.
reads: null          # a glob or a list of them; null is the sample reads in testdata/
others: null         # a second set of files, for the grams that the reads share with it and those that it lacks
k: 21
both_strands: true
min_count: 2         # of the table; the histogram always starts at 1

# For the dedup target.
corpus: null         # a directory, a glob or a list of them, in the order in which the first copy stays
against: null        # the same, to remove only copies of what these hold
dedup_flags: ""      # of `reprise dedup`, such as "--field text -i --min-jaccard 0.8"

shards: 3            # jobs in each stage, at most 4096
results: results
reprise: reprise     # the program, which every node must find

# For each job. A retry gets its attempt's number times the memory and minutes.
threads: 4
memory_mb: 2000
minutes: 240
retries: 2
