# Override any of these settings with --config name=value, or with --configfile.

# Settings for counting k-mers.
reads: null          # The read files, as a glob or a list of globs. null takes the sample reads in testdata/.
others: null         # A second set of files, with which the k-mers of the reads are compared.
k: 21
both_strands: true   # Count a k-mer together with its reverse complement.
min_count: 2         # The least count of a k-mer in the table. The histogram always starts at 1.

# Settings for the dedup target.
corpus: null         # A directory, a glob or a list of them. Of several copies, the first in this order is kept.
against: null        # Other files, given in the same way. If set, only copies of what they hold are removed.
dedup_flags: ""      # Flags for `reprise dedup`, such as "--field text -i --min-jaccard 0.8".

# Settings for both.
shards: 3            # The number of jobs in each stage that is divided, at most 4096.
results: results     # The directory for all output.
reprise: reprise     # The program, which every node must be able to find.

# Resources for each job. The second attempt at a job gets twice the memory and minutes, and the third three times.
threads: 4
memory_mb: 2000
minutes: 240
retries: 2
