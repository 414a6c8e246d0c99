// Package e2e runs the avails binary, and the servers that it needs, for tests
// that go through the real doors.
package e2e

import (
	"bytes"
	"errors"
	"flag"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/avails/avails/internal/testing/spectest"
)

var built struct {
	once   sync.Once
	folder string
	err    error
}

// waitingTests is about how many tests at a time only wait.
const waitingTests = 2

// Main is the TestMain of a package that uses Binary.
func Main(m *testing.M) {
	// These tests spend much of their time waiting on other processes' clocks, so one for each core leaves cores idle.
	// A -parallel on the command line is parsed later, and wins.
	_ = flag.Set("test.parallel", strconv.Itoa(runtime.GOMAXPROCS(0)+waitingTests))
	code := m.Run()
	_ = os.RemoveAll(built.folder)
	os.Exit(code)
}

// Binary builds avails, with the race detector when the test has it.
func Binary(tb testing.TB) string {
	tb.Helper()
	built.once.Do(func() {
		spectest.DependOnSource()
		built.folder, built.err = os.MkdirTemp("", "avails-e2e")
		if built.err != nil {
			return
		}
		// Without -w, much of the link goes on tables for a debugger.
		race := "-race=" + strconv.FormatBool(raceDetector)
		build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-w", race, "-o", built.folder, "./cmd/avails")
		build.Dir = spectest.Root()
		if output, err := build.CombinedOutput(); err != nil {
			built.err = errors.New(string(output))
		}
	})
	if built.err != nil {
		tb.Fatalf("build avails: %v", built.err)
	}
	return filepath.Join(built.folder, "avails")
}

// Process is a program that ends with the test, and can be started again.
type Process struct {
	tb   testing.TB
	Dir  string
	Args []string
	Env  []string

	command *exec.Cmd
	ended   chan struct{}
	mu      sync.Mutex
	output  bytes.Buffer
}

// NewProcess prepares a program in a folder of its own.
func NewProcess(tb testing.TB, args ...string) *Process {
	p := &Process{tb: tb, Dir: tb.TempDir(), Args: args}
	tb.Cleanup(func() {
		p.Stop()
		if output := p.Output(); strings.Contains(output, "DATA RACE") || strings.Contains(output, "panic: ") {
			tb.Errorf("%s crashed or raced:\n%s", args[0], output)
		} else if tb.Failed() {
			for line := range strings.Lines(output) {
				if strings.HasPrefix(line, `{"level":"warn"`) || strings.HasPrefix(line, `{"level":"error"`) {
					tb.Logf("%.600s", line)
				}
			}
		}
	})
	return p
}

// environment leaves out the developer's own AVAILS_… settings, and GOGC, which would replace the server's own.
func environment(more ...string) (env []string) {
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "AVAILS_") && !strings.HasPrefix(variable, "GOGC=") {
			env = append(env, variable)
		}
	}
	// A program under the race detector otherwise sleeps for a second as it exits.
	return append(append(env, "GORACE=atexit_sleep_ms=0"), more...)
}

// Launch starts the program, and does not wait for it to be ready.
func (p *Process) Launch() {
	p.tb.Helper()
	command, ended := exec.Command(p.Args[0], p.Args[1:]...), make(chan struct{})
	command.Dir, command.Stdout, command.Stderr = p.Dir, p, p
	command.Env = environment(append(withoutModels(p.Dir), p.Env...)...)
	if err := command.Start(); err != nil {
		p.tb.Fatal(err)
	}
	p.command, p.ended = command, ended
	go func() {
		_ = command.Wait()
		close(ended)
	}()
}

func (p *Process) Write(text []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(text)
}

// Output returns all that the program has printed, in every run.
func (p *Process) Output() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

// PID returns the id of the latest run.
func (p *Process) PID() int { return p.command.Process.Pid }

// Await waits until ready, and fails the test if the program ends first.
func (p *Process) Await(ready func() bool) {
	p.tb.Helper()
	for giveUp := time.After(5 * time.Minute); !ready(); {
		select {
		case <-p.ended:
			p.tb.Fatalf("%s ended as it started:\n%s", p.Args[0], p.Output())
		case <-giveUp:
			p.tb.Fatalf("%s never became ready:\n%s", p.Args[0], p.Output())
		case <-time.After(10 * time.Millisecond):
		}
	}
}

// Kill is kill -9.
func (p *Process) Kill() {
	_ = p.command.Process.Kill()
	<-p.ended
}

// Stop sends SIGTERM and returns the exit code.
func (p *Process) Stop() int {
	if p.command == nil {
		return 0
	}
	_ = p.command.Process.Signal(syscall.SIGTERM)
	select {
	case <-p.ended:
	case <-time.After(time.Minute):
		p.tb.Errorf("%s ignored SIGTERM", p.Args[0])
		p.Kill()
	}
	return p.command.ProcessState.ExitCode()
}

var nextPort atomic.Int32

// FreeAddress returns a loopback address that nothing listens on, and that stays
// free across a restart: its port is under the range that the system hands out,
// and the UDP port of the same number is held, to warn off other packages' tests.
func FreeAddress(tb testing.TB) string {
	tb.Helper()
	for range 1000 {
		address := "127.0.0.1:" + strconv.Itoa(10_000+(os.Getpid()*331+int(nextPort.Add(1)))%22_000)
		claim, err := net.ListenPacket("udp", address)
		if err != nil {
			continue
		}
		tb.Cleanup(func() { _ = claim.Close() })
		if listener, err := net.Listen("tcp", address); err == nil {
			_ = listener.Close()
			return address
		}
	}
	tb.Fatal("no free port")
	return ""
}

func listening(address string) func() bool {
	return func() bool {
		conn, err := net.DialTimeout("tcp", address, time.Second)
		if err == nil {
			_ = conn.Close()
		}
		return err == nil
	}
}
