package e2e

import (
	"context"
	"net"
	"os/exec"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/testing/spectest"
	"github.com/avails/avails/internal/testing/storetest"
)

// Service is a real Redis or NATS on loopback.
type Service struct {
	*Process
	Address, URL string

	ready func() bool
}

// Start starts the service again, on the same address and data.
func (s *Service) Start() {
	s.tb.Helper()
	s.Launch()
	s.Await(s.ready)
}

// Redis starts a redis-server that logs every write, or skips the test.
func Redis(tb testing.TB, args ...string) *Service {
	tb.Helper()
	address := FreeAddress(tb)
	host, port, _ := net.SplitHostPort(address)
	base := []string{storetest.NeedRedis(tb), "--bind", host, "--port", port, "--appendonly", "yes", "--appendfsync", "always", "--save", ""}
	s := &Service{Process: NewProcess(tb, append(base, args...)...), Address: address, URL: "redis://" + address}
	s.ready = func() bool {
		client := redis.NewClient(&redis.Options{Addr: address, MaxRetries: -1, DialerRetries: 1})
		defer client.Close()
		err := client.DBSize(context.Background()).Err()
		return err == nil || redis.IsAuthError(err)
	}
	s.Start()
	return s
}

// NATS starts a nats-server with JetStream, or skips the test.
func NATS(tb testing.TB, args ...string) *Service {
	tb.Helper()
	program, err := exec.LookPath("nats-server")
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/nats-server"); err != nil {
			spectest.Missing(tb, "nats-server")
		}
	}
	address := FreeAddress(tb)
	host, port, _ := net.SplitHostPort(address)
	base := []string{program, "--addr", host, "--port", port, "--jetstream", "--store_dir", "store"}
	s := &Service{Process: NewProcess(tb, append(base, args...)...), Address: address, URL: "nats://" + address, ready: listening(address)}
	s.Start()
	return s
}
