"""Drops near-duplicate JSON lines with datasketch: word 5-grams, and 112 hashes in the bands that it picks for 0.8."""

import json
import re
import sys

from datasketch import MinHash, MinHashLSH

index = MinHashLSH(threshold=0.8, num_perm=112)
empty = MinHash(num_perm=112)
with open(sys.argv[1]) as lines:
    for number, line in enumerate(lines):
        words = re.findall(r"\w+", json.loads(line)["text"].lower())
        sketch = empty.copy()
        sketch.update_batch({" ".join(words[i : i + 5]).encode() for i in range(max(len(words) - 4, 1))})
        if not index.query(sketch):
            index.insert(number, sketch)
            sys.stdout.write(line)
