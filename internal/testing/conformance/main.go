// Conformance runs AdCP's storyboards and fuzzer, over A2A and over MCP, against
// demo sandboxes that it starts on loopback:
//
//	go run ./internal/testing/conformance
//
// It exits 1 if a step fails, if a listed storyboard only skips, or if the fuzzer finds a fault.
package main

import (
	"bytes"
	"context"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"time"
)

//go:embed storyboards.txt
var storyboardList string

func listed() (ids []string) {
	for line := range strings.Lines(storyboardList) {
		if id := strings.TrimSpace(line); id != "" && !strings.HasPrefix(id, "#") {
			ids = append(ids, id)
		}
	}
	return ids
}

// patience is several times what a run takes on two busy cores.
const patience = 30 * time.Minute

// suite is one run of the command.
type suite struct {
	sdk         sdk
	binary      string
	scratch     string
	storyboards []string
	protocols   []string
	seed, turns int
}

func main() {
	var s suite
	only := flag.String("storyboards", strings.Join(listed(), ","), "comma-separated storyboard `IDS`")
	protocols := flag.String("protocols", "a2a,mcp", "comma-separated transports")
	flag.IntVar(&s.seed, "seed", 1, "the fuzzer's seed")
	flag.IntVar(&s.turns, "turns", 25, "the fuzzer's calls of each tool; 0 leaves it out")
	flag.Parse()
	s.storyboards, s.protocols = strings.Split(*only, ","), strings.Split(*protocols, ",")
	if err := s.run(); err != nil {
		fmt.Fprintln(os.Stderr, "conformance:", err)
		os.Exit(1)
	}
}

func (s *suite) run() (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if s.scratch, err = os.MkdirTemp("", "avails-conformance-"); err != nil {
		return err
	}
	defer os.RemoveAll(s.scratch)
	if s.sdk, err = prepareSDK(ctx, s.scratch); err != nil {
		return err
	}
	s.binary = filepath.Join(s.scratch, "avails")
	build := exec.CommandContext(ctx, "go", "build", "-ldflags=-w", "-o", s.binary, "github.com/avails/avails/cmd/avails")
	if _, err := output(build); err != nil {
		return err
	}
	reports, failures := make([]bytes.Buffer, len(s.protocols)), make([]error, len(s.protocols))
	var running sync.WaitGroup
	for i, protocol := range s.protocols {
		running.Go(func() {
			if err := s.over(ctx, protocol, &reports[i]); err != nil {
				failures[i] = fmt.Errorf("over %s: %w", protocol, err)
			}
		})
	}
	running.Wait()
	for i, protocol := range s.protocols {
		fmt.Printf("== %s, AdCP %s, @adcp/sdk %s\n%s\n", strings.ToUpper(protocol), complianceVersion, sdkVersion, &reports[i])
	}
	return errors.Join(failures...)
}

// over tests one transport, on a sandbox of its own.
func (s *suite) over(ctx context.Context, protocol string, report io.Writer) error {
	agent, err := startSandbox(ctx, s.binary, filepath.Join(s.scratch, protocol))
	if err != nil {
		return err
	}
	defer agent.stop()
	url := agent.url
	if protocol == "mcp" {
		url += "/mcp"
	}
	failed := s.runStoryboards(ctx, agent, url, protocol, report)
	if s.turns > 0 {
		failed = errors.Join(failed, s.fuzz(ctx, agent, url, protocol, report))
	}
	return failed
}

// output runs a command, and puts the end of what it complained of in its error.
func output(command *exec.Cmd) ([]byte, error) {
	var stderr bytes.Buffer
	command.Stderr = &stderr
	stdout, err := command.Output()
	if err != nil {
		const tail = 2000
		err = fmt.Errorf("%s: %w\n%s", command.Args[0], err, stderr.Bytes()[max(stderr.Len()-tail, 0):])
	}
	return stdout, err
}
