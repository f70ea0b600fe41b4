package e2e

import (
	"bufio"
	"errors"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

func randomFASTA(bases int) string {
	random, letters := rand.New(rand.NewPCG(1, 2)), make([]byte, bases)
	for i := range letters {
		letters[i] = "ACGT"[random.IntN(4)]
	}
	return ">a\n" + string(letters) + "\n"
}

func requireEmpty(t *testing.T, dir string) {
	t.Helper()
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Empty(t, left)
}

func TestSignalsLeaveNothingBehind(t *testing.T) {
	t.Parallel()
	for signal, flag := range map[syscall.Signal]string{syscall.SIGINT: "-o", syscall.SIGTERM: "--save", syscall.SIGKILL: "--save"} {
		dir, temp := t.TempDir(), t.TempDir()
		command := exec.Command("reprise", "kmers", "-k21", "--memory", "16M", "--temp-dir", temp, flag, dir+"/out")
		stdin, err := command.StdinPipe()
		require.NoError(t, err)
		require.NoError(t, command.Start())
		_, err = stdin.Write([]byte(randomFASTA(4 << 20))) // returns once most is read, and so spilled
		require.NoError(t, err)
		require.NoError(t, command.Process.Signal(signal))
		require.Error(t, command.Wait())
		requireEmpty(t, temp)
		require.NoFileExists(t, dir+"/out")
		if signal != syscall.SIGKILL {
			require.Equal(t, map[syscall.Signal]string{syscall.SIGINT: "signal: interrupt", syscall.SIGTERM: "exit status 130"}[signal], command.ProcessState.String())
			requireEmpty(t, dir)
		}
	}
}

func TestAFullDiskIsAnError(t *testing.T) {
	t.Parallel()
	input, dir := writeFile(t, "a.fa", randomFASTA(3<<20)), t.TempDir()
	for flags, want := range map[string]string{
		"--memory 16M --temp-dir . -o out": "temporary file in .: file too large",
		"--min-count 1 -k11 -o out":        "cannot write out: file too large",
		"-k11 --save out":                  "cannot write out: file too large",
		"--stats -k11 > /dev/full":         "cannot write standard output: no space left",
		"--stats -k11 -o /dev/full":        "cannot write /dev/full: no space left",
	} {
		command := exec.Command("sh", "-c", `ulimit -f 100; exec reprise kmers -k21 "$0" `+flags, input)
		command.Dir = dir
		out, _ := command.CombinedOutput()
		require.Contains(t, string(out), want)
		require.Equal(t, 1, command.ProcessState.ExitCode())
		requireEmpty(t, dir)
	}
}

func TestAClosedPipeEndsTheRunQuietly(t *testing.T) {
	t.Parallel()
	command := exec.Command("reprise", "locate", "A", writeFile(t, "a.fa", randomFASTA(1<<20)))
	var stderr strings.Builder
	command.Stderr = &stderr
	stdout, err := command.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, command.Start())
	_, err = bufio.NewReader(stdout).ReadString('\n')
	require.NoError(t, err)
	require.NoError(t, stdout.Close())
	require.NoError(t, command.Wait())
	require.Empty(t, stderr.String())
}

func TestAFIFOReadsLikeAFile(t *testing.T) {
	t.Parallel()
	fifo, data := filepath.Join(t.TempDir(), "fifo"), gzipped(t, "ab\nab\n")
	require.NoError(t, syscall.Mkfifo(fifo, 0o600))
	written := make(chan error)
	go func() { written <- os.WriteFile(fifo, []byte(data), 0o600) }()
	require.Equal(t, fifo+":1:1\tab\n"+fifo+":2:1\tab\n", succeed(t, "locate", "ab", fifo))
	require.NoError(t, <-written)
}

func TestAnArchiveThatExpandsWithoutEndMeetsTheLimit(t *testing.T) {
	t.Parallel()
	bomb := writeFile(t, "bomb.gz", strings.Repeat(gzipped(t, strings.Repeat("a", 1<<20)), 2000))
	for _, query := range []string{"longest-dup", "kmers -k1 --unit line", "count a --unit word"} {
		r := run(t, "", append(strings.Fields(query), "--memory", "32M", bomb)...)
		require.Equal(t, 1, r.status)
		require.Regexp(t, `needs at least --memory \d+M, and may use 32M`, r.stderr)
	}
}

// onTerminal returns a command whose three streams are a terminal, and the terminal's other end.
func onTerminal(t *testing.T, args ...string) (*exec.Cmd, *os.File) {
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR, 0)
	if err != nil {
		t.Skip("no pseudo-terminals: ", err)
	}
	require.NoError(t, unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	require.NoError(t, unix.IoctlSetWinsize(int(screen.Fd()), unix.TIOCSWINSZ, &unix.Winsize{Row: 24, Col: 80}))
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	require.NoError(t, err)
	terminal, err := os.OpenFile("/dev/pts/"+strconv.Itoa(number), os.O_RDWR|unix.O_NOCTTY, 0)
	require.NoError(t, err)
	t.Cleanup(func() { _, _ = terminal.Close(), screen.Close() })
	command := exec.Command("reprise", args...)
	command.Stdin, command.Stdout, command.Stderr, command.Env = terminal, terminal, terminal, append(os.Environ(), "TERM=xterm", "NO_COLOR=")
	return command, screen
}

// waitFor returns what the screen shows up to a text. The test's deadline ends a vain wait.
func waitFor(t *testing.T, screen *os.File, text string) (shown string) {
	for buffer := make([]byte, 4096); !strings.Contains(shown, text); {
		n, err := screen.Read(buffer)
		require.NoError(t, err, shown)
		shown += string(buffer[:n])
	}
	return shown
}

func TestOnATerminal(t *testing.T) {
	t.Parallel()
	command, screen := onTerminal(t, "longest-dup")
	require.Error(t, command.Run())
	require.Equal(t, 2, command.ProcessState.ExitCode())
	require.Contains(t, waitFor(t, screen, "--help"), "usage: reprise longest-dup")

	for noColor, wantColor := range map[string]bool{"": true, "1": false} {
		command, screen = onTerminal(t, "kmers", "--log", "-k1", "--text", "took 1 ms\ntook 2 ms")
		command.Env = append(command.Env, "NO_COLOR="+noColor)
		require.NoError(t, command.Run())
		require.Equal(t, wantColor, strings.Contains(waitFor(t, screen, "took 1 ms"), "\x1b["))
	}

	command, screen = onTerminal(t, "count", "an")
	command.Stdin = nil
	stdin, err := command.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, command.Start())
	waitFor(t, screen, "reading, 1s")
	_, err = stdin.Write([]byte(strings.Repeat("banana", 500)))
	require.NoError(t, errors.Join(err, stdin.Close(), command.Wait()))
	require.Contains(t, waitFor(t, screen, "1000\r\n"), "\x1b[J", "the bar is erased before the result")
}

// inShell runs a script in a new directory, and returns all that it prints.
func inShell(t *testing.T, script string) string {
	command := exec.Command("bash", "-c", script)
	command.Dir = t.TempDir()
	out, err := command.CombinedOutput()
	require.NoError(t, err, string(out))
	return string(out)
}

func TestOutputGoesWhereAShellWouldPutIt(t *testing.T) {
	t.Parallel()
	const count = "reprise count a --text a -o "
	for script, want := range map[string]string{
		"mkdir d; ln -s ../new d/link; " + count + "d/link; readlink d/link; cat new":           "../new\n1\n",
		"echo old > a; ln a b; " + count + "a; cat b; ls -A":                                    "1\na\nb\n",
		"echo old > a; chmod 640 a; " + count + "a; stat -c %a a":                               "640\n",
		"{ echo one; " + count + "/dev/stdout; echo two; } > a; cat a":                          "one\n1\ntwo\n",
		"ln -s /dev/fd/3 link; echo one > a; " + count + "link 3>> a; cat a":                    "one\n1\n",
		"mkfifo f; timeout --preserve-status 0.3 " + count + "f; echo $?":                       "130\n",
		"ln -s a a; " + count + "a; ls":                                                         "reprise: cannot write a: too many levels of symbolic links\na\n",
		"trap '' INT; { sleep 0.4; echo a; } | reprise count a & sleep 0.2; kill -INT $!; wait": "1\n",
	} {
		require.Equal(t, want, inShell(t, script), script)
	}
	asUser := ""
	if os.Getuid() == 0 { // who may write anything
		asUser = "setpriv --bounding-set -dac_override "
	}
	require.Equal(t, "reprise: cannot write a: permission denied\nold\n", inShell(t, "echo old > a; chmod 444 a; "+asUser+count+"a; cat a"))
	require.Equal(t, "1\n", inShell(t, "mkdir d; echo old > d/a; chmod 555 d; "+asUser+count+"d/a; chmod 755 d; cat d/a"))
}

func TestUlimitBoundsTheDefaultMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector and emulators need the address space")
	}
	t.Parallel()
	out := inShell(t, `ulimit -v 2500000; head -c 3G /dev/zero | tr '\0' a | reprise kmers -k 1 --unit line; true`)
	require.Regexp(t, `needs at least --memory \d+M, and may use \d{2,3}M`, out)
}

func TestBashCompletesAValueAfterAnEqualsSign(t *testing.T) {
	t.Parallel()
	for words, want := range map[string]string{"--format =": "text tsv json", "--format = j": "json", "--format t": "text tsv", "--format=j": "--format=json"} {
		require.Equal(t, want+"\n", inShell(t, `source <(reprise completion bash); COMP_WORDS=(reprise count `+words+`)
			COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _reprise; echo "${COMPREPLY[*]}"`))
	}
}
