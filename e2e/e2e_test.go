// Package e2e tests reprise as its users run it: as a process.
package e2e

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/cli"
)

func TestMain(m *testing.M) {
	// Under the race detector each process would otherwise sleep a second as it ends.
	_ = os.Setenv("GORACE", "atexit_sleep_ms=0")
	testscript.Main(m, map[string]func(){"reprise": func() { os.Exit(cli.Main(os.Args[1:])) }})
}

var samples, _ = filepath.Abs("../testdata")

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:             "testdata",
		UpdateScripts:   *update,
		ContinueOnError: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("SAMPLES", samples)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// status N ARG... runs reprise, which must fail with that status and print no result.
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				err := ts.Exec("reprise", args[1:]...)
				if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] || ts.ReadFile("stdout") != "" {
					ts.Fatalf("want status %s and no output, got %v", args[0], err)
				}
			},
			// write FILE TEXT writes text with Go's escapes.
			"write": func(ts *testscript.TestScript, _ bool, args []string) {
				text, err := strconv.Unquote(`"` + args[1] + `"`)
				ts.Check(err)
				ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(text), 0o600))
			},
		},
	})
}

type result struct {
	stdout, stderr string
	status         int
}

func run(t *testing.T, stdin string, args ...string) result {
	t.Helper()
	command := exec.Command("reprise", args...)
	var stdout, stderr bytes.Buffer
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(stdin), &stdout, &stderr
	if err := command.Run(); command.ProcessState == nil {
		require.NoError(t, err)
	}
	return result{stdout.String(), stderr.String(), command.ProcessState.ExitCode()}
}

func succeed(t *testing.T, args ...string) string {
	t.Helper()
	r := run(t, "", args...)
	require.Zero(t, r.status, r.stderr)
	return r.stdout
}

func writeFile(t *testing.T, name, data string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(data), 0o600))
	return path
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}
