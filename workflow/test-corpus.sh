#!/usr/bin/env bash
# Usage: test-corpus.sh DIR FILES LINES
# Writes FILES files of LINES JSON records each into DIR. A record is random words, or else a copy or a near-copy of
# an earlier record.
set -euo pipefail
mkdir "$1"
awk -v dir="$1" -v files="$2" -v lines="$3" 'BEGIN {
    for (n = 0; n < files * lines; n++) {
        if (n > 0 && rand() < 0.3) {
            text[n] = text[int(rand() * n)] (rand() < 0.5 ? " more" : "")
        } else {
            for (word = 0; word < 60; word++) text[n] = text[n] " w" int(rand() * 10000)
        }
        printf "{\"id\":%d,\"text\":\"%s\"}\n", n, text[n] > sprintf("%s/%03d.jsonl", dir, n / lines)
    }
}'
