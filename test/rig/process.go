// Package rig starts the built program beside simulators of its own, and plays
// its users, for end-to-end tests and benchmarks. All of it is on loopback.
package rig

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Patience bounds every wait on a condition. It is generous, as nothing here measures speed.
const Patience = 40 * time.Second

// Env is settings, by name.
type Env map[string]string

// With returns a copy with more settings.
func (e Env) With(more Env) Env {
	merged := Env{}
	maps.Copy(merged, e)
	maps.Copy(merged, more)
	return merged
}

// list is never nil, which would pass on the test's own environment.
func (e Env) list() []string {
	entries := []string{}
	for name, value := range e {
		entries = append(entries, name+"="+value)
	}
	return entries
}

// Root is the top of the repository.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// binary is the program that `make test` built, or else one built now.
var binary = sync.OnceValues(func() (string, error) {
	if path := os.Getenv("SIMSHIELD_TEST_BIN"); path != "" {
		return path, nil
	}
	path := filepath.Join(Root(), "bin", "simshield")
	build := exec.CommandContext(
		context.Background(), "go", "build", "-tags", "disable_grpc_modules,nomsgpack", "-o", path, "simshield/cmd/simshield",
	)
	if out, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, out)
	}
	return path, nil
})

// Command is the built program, not yet started. It sees only the given settings, and runs in dir, so it reads no developer's .env.
func Command(tb testing.TB, dir string, env Env, args ...string) *exec.Cmd {
	tb.Helper()
	path, err := binary()
	require.NoError(tb, err)
	// Reading it ties Go's cache of test results to the program under test.
	_, err = os.Stat(path)
	require.NoError(tb, err)
	cmd := exec.CommandContext(context.Background(), path, args...)
	cmd.Dir, cmd.Env = dir, env.list()
	return cmd
}

// Run runs a command of the program to its end, and returns all it printed and its exit code.
func Run(tb testing.TB, dir string, env Env, args ...string) (string, int) {
	tb.Helper()
	p := launch(tb, dir, env, args...)
	select {
	case <-p.exited:
	case <-time.After(Patience):
		require.Fail(tb, "the command did not end", p.Output())
	}
	return p.Output(), p.cmd.ProcessState.ExitCode()
}

// Process is a running copy of the program.
type Process struct {
	// URL is its API, or the simulators' for the sandbox command.
	URL                  string
	Temporal, TemporalUI string

	cmd    *exec.Cmd
	output lockedBuffer
	exited chan struct{}
}

// Start runs a long-lived command, and returns once it says that it is ready.
// The process ends with the test.
func Start(tb testing.TB, dir string, env Env, args ...string) *Process {
	tb.Helper()
	p := launch(tb, dir, env, args...)
	for deadline := time.After(Patience); !regexp.MustCompile(`(?s)is ready.*\n\n.*\n\n`).MatchString(p.Output()); {
		select {
		case <-p.exited:
			require.Fail(tb, "the program ended instead of starting", p.Output())
		case <-deadline:
			require.Fail(tb, "the program did not get ready", p.Output())
		case <-time.After(10 * time.Millisecond):
		}
	}
	p.URL, p.Temporal, p.TemporalUI = p.banner("(?:API|Simulators)"), p.banner("Temporal"), p.banner("Temporal UI")
	return p
}

func launch(tb testing.TB, dir string, env Env, args ...string) *Process {
	tb.Helper()
	p := &Process{cmd: Command(tb, dir, env, args...), exited: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = &p.output, &p.output
	require.NoError(tb, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // the exit code is read from ProcessState
		close(p.exited)
	}()
	tb.Cleanup(func() {
		p.Kill()
		if output := p.Output(); tb.Failed() && output != "" {
			tb.Logf("simshield %v printed:\n%s", args, output[max(len(output)-6000, 0):])
		}
	})
	return p
}

func (p *Process) banner(label string) string {
	if match := regexp.MustCompile(`(?m)^  ` + label + `  +(\S+)$`).FindStringSubmatch(p.Output()); match != nil {
		return match[1]
	}
	return ""
}

// Output is all that the process has printed.
func (p *Process) Output() string { return p.output.String() }

// PID is the process's id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Kill is kill -9.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill() // it may have ended already
	<-p.exited
}

// Stop sends SIGTERM, and fails unless the process then ends cleanly.
func (p *Process) Stop() error {
	if err := p.cmd.Process.Signal(syscall.SIGTERM); err != nil {
		return err
	}
	select {
	case <-p.exited:
	case <-time.After(Patience):
		return errors.New("the program did not stop")
	}
	if !p.cmd.ProcessState.Success() {
		return fmt.Errorf("the program ended with %s", p.cmd.ProcessState)
	}
	return nil
}

type lockedBuffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *lockedBuffer) Write(data []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(data)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.String()
}
