package e2e

import (
	"bufio"
	"crypto/rand"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/avails/avails/internal/testing/spectest"
)

// Python prepares a script of testdata/python, which has AdCP's official Python client, or skips the test.
func Python(tb testing.TB, script string, args ...string) *exec.Cmd {
	tb.Helper()
	path := filepath.Join(spectest.Root(), "internal", "testing", "e2e", "testdata", "python", script)
	// -B keeps compiled files out of the repository.
	return exec.CommandContext(tb.Context(), spectest.Python(tb), append([]string{"-B", path}, args...)...)
}

// PythonBuyer is one running client. It takes seconds to start, so a test should share it among its checks.
type PythonBuyer struct {
	commands io.Writer
	answers  *bufio.Reader
	process  *Process
}

// PythonBuyer starts the client as the holder of acc_demo, over a2a or mcp.
func (s *Server) PythonBuyer(protocol string) *PythonBuyer {
	s.tb.Helper()
	command := Python(s.tb, "buyer.py", s.URL, protocol, Buyer, "acc_demo")
	process := NewProcess(s.tb, command.Args...)
	command.Stderr = process
	commands, err := command.StdinPipe()
	if err != nil {
		s.tb.Fatal(err)
	}
	answers, err := command.StdoutPipe()
	if err != nil {
		s.tb.Fatal(err)
	}
	if err := command.Start(); err != nil {
		s.tb.Fatal(err)
	}
	s.tb.Cleanup(func() { _ = command.Wait() })
	return &PythonBuyer{commands, bufio.NewReader(answers), process}
}

// Call returns what the client made of a call. In input, $KEY stands for a fresh idempotency key.
func (b *PythonBuyer) Call(tb testing.TB, call, input string) Doc {
	tb.Helper()
	line := strings.NewReplacer("\n", " ", "$KEY", rand.Text()).Replace(input)
	if _, err := fmt.Fprintf(b.commands, `{"call":%q,"input":%s}`+"\n", call, line); err != nil {
		tb.Fatalf("the Python client ended: %v\n%s", err, b.process.Output())
	}
	answer, err := b.answers.ReadString('\n')
	if err != nil {
		tb.Fatalf("the Python client ended: %v\n%s", err, b.process.Output())
	}
	return Parse(answer)
}
