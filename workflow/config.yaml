# Override any of these with --config name=value, or with --configfile.
reads: null          # a glob or a list of them; null is the sample reads in testdata/
others: null         # a second set of files, for the grams that the reads share with it and those that it lacks
k: 21
both_strands: true
min_count: 2         # of the table; the histogram always starts at 1
shards: 3            # merge jobs, at most 4096
results: results
reprise: reprise     # the program, which every node must find

# For each job. A retry gets its attempt's number times the memory and minutes.
threads: 4
memory_mb: 2000
minutes: 240
retries: 2
