package verdict_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/mask"
	"github.com/reprise/reprise/dup/internal/verdict"
)

var masks = mask.NewScanner(mask.Names(), mask.Version, true)

func levelOf(line string) verdict.Level { return verdict.Of(masks.Apply(line)) }

func TestEachRulesExampleHasItsLevel(t *testing.T) {
	for _, rule := range verdict.Rules {
		assert.Equal(t, rule.Level, levelOf(rule.Example), rule.Example)
	}
	for _, key := range verdict.Keys {
		assert.Equal(t, verdict.Error, levelOf(key.Example), key.Example)
	}
}

func TestLevels(t *testing.T) {
	for want, lines := range map[verdict.Level][]string{
		verdict.Error: {
			"[10:00:01] pay.ERROR: charge", "##[error]Process ended", "::error::no key", "[main/ERROR] x", "box daemon.err x",
			"<11>Mar 11 10:00:01 box app: x", "task 0 failed", "error: none of the hosts answered", "E   assert 1 == 2",
			"a.S3Exception", `msg="x\nFAILED"`, `{"PRIORITY":"3"}`, "level=40", "error[E0308]: types", "test a ... FAILED",
			"INFO job failed", "errors=0 failed=1", "GET /a 503", "Error:", "# fail 2", "Error: null",
			"error: 0 tests found", "Deploy failed: 0 replicas up", "✓ 3 passed, 2 failed", "error ✓ saved", "info E   assert 1",
			"open /data/x: read-only file system", "x509: certificate has expired or is not yet valid",
			"epoch 0 fails to send", "INFO x [raised shop.Gone]", "psycopg2.errors.DiskFull: see log",
		},
		verdict.Warn: {"GET /a 404", "W0311 10:00:01.5 7 a.go:1] slow", "levelno=30", "Warning: old key"},
		verdict.Info: {
			"compiling errors.go", "--- PASS: TestFailover", "=== RUN TestParseError", "ok pkg/errors", "run --fail-fast",
			"no errors", "0 failed", "9 passed, 0 failed", "0 of 9 tests failed", "Failures: 0, Errors: 0", "0 Error(s)",
			"error=nil next=1", `{"error":null,"errors":[]}`, `err="" n=1`, "Failed tasks: 0", "timeout=30", "error_code=0",
			"use std::error", "test error::parse ... ok", "ERROR_LIMIT=5", "console.error(x)", "the critical path",
			"battery_level=50", "test_parse[invalid] PASSED", "24 dead rows", "exit code 0", "plan F", "level=30",
			"# fail 0", "  ✓ retries on a server error (6 ms)", "test a::b - should panic ... ok", "web | ✔ returns 500 Internal",
			"ended with 0 fails", "9 passes, 0 fails", "9 ok 0 fails",
			"raised the limit", "[raised the limit]", "[raised ]",
			"INFO org.shop.Orders: saved", "calls shop.errors.New: twice",
		},
	} {
		for _, line := range lines {
			assert.Equal(t, want, levelOf(line), line)
		}
	}
}

func TestANumberThatNamesWhatFailsIsNoCount(t *testing.T) {
	masked := masks.Apply("epoch 36 fails to send, with 2 fails")
	assert.Equal(t, "epoch <num> fails to send, with <nonzero> fails", masked)
}

func FuzzMarksLieWithinTheLine(f *testing.F) {
	f.Add(`no error="" a.<num>Error level=3 <zero> of <num> jobs failed ok=false ✗ E/x timed out`)
	f.Add("Failed tasks:")
	f.Fuzz(func(t *testing.T, line string) {
		for mark := range verdict.Scan(strings.ReplaceAll(line, "\n", " ")) {
			require.True(t, mark.Start >= 0 && mark.Start < mark.End && mark.End <= len(line), "%+v", mark)
		}
	})
}
