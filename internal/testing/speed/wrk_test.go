package speed_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// target is a server under load.
type target struct {
	name, url, token string
	pid              int
}

// load is what to send, and a text that every right reply has.
type load struct {
	bodies []string
	needle string
}

// sample is one run of wrk.
type sample struct {
	perSecond, bytesEach float64
	p99                  time.Duration
	// resident is the most memory that the server was seen with, in MB.
	resident float64
}

var runs = 1000

// wrk loads a server for a time. Reading each reply would slow the client, so only a checking run does.
func wrk(b *testing.B, t target, l load, length time.Duration, checking bool) (s sample) {
	b.Helper()
	file := filepath.Join(b.TempDir(), "bodies")
	if err := os.WriteFile(file, []byte(strings.Join(l.bodies, "\n")), 0o600); err != nil {
		b.Fatal(err)
	}
	runs++
	args := []string{
		"-t", "1", "-c", "16", "-d", fmt.Sprint(int(length.Seconds())), "--timeout", "10", "-s", "testdata/load.lua",
		"-H", "Content-Type: application/json", "-H", "Authorization: Bearer " + t.token, t.url + "/a2a", "--", file, fmt.Sprint(runs),
	}
	if checking {
		args = append(args, l.needle)
	}
	var output []byte
	ended := make(chan error, 1)
	go func() {
		var err error
		output, err = exec.Command("wrk", args...).CombinedOutput()
		ended <- err
	}()
	var err error
	for running := true; running; {
		select {
		case err = <-ended:
			running = false
		case <-time.After(100 * time.Millisecond):
			s.resident = max(s.resident, memory(b, t.pid, "VmRSS"))
		}
	}
	_, result, _ := strings.Cut(string(output), "\nresult ")
	var requests, bytes, micros, p99, failed float64
	if _, unread := fmt.Sscan(result, &requests, &bytes, &micros, &p99, &failed); err != nil || unread != nil || failed > 0 || requests == 0 {
		b.Fatalf("%s gave %g wrong replies or none (%v):\n%s", t.name, failed, err, output)
	}
	s.perSecond, s.bytesEach, s.p99 = requests/micros*1e6, bytes/requests, time.Duration(p99)*time.Microsecond
	return s
}

// memory returns a line of Linux's status of a process, in MB.
func memory(b *testing.B, pid int, name string) float64 {
	b.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, line, _ := strings.Cut(string(status), name+":")
	var kilobytes float64
	if _, unread := fmt.Sscan(line, &kilobytes); unread != nil {
		b.Fatalf("read %s of process %d: %v, %v", name, pid, err, unread)
	}
	return kilobytes * 1024 / 1e6
}
