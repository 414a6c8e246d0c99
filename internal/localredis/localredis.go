// Package localredis runs a Redis for a deployment that was given none. It knows nothing of what is kept there.
package localredis

import (
	"crypto/rand"
	"errors"
	"os/exec"
	"sync"
	"time"

	"github.com/alicebob/miniredis/v2"
)

// ErrNotInstalled means that PATH has neither redis-server nor valkey-server.
var ErrNotInstalled = errors.New("no redis-server on PATH: " +
	"install it (apt install redis-server, or brew install redis), or give --redis URL")

// Server is a running Redis.
type Server struct {
	URL string
	// Stop returns once Redis has saved and ended.
	Stop func()
	// Limit gives Redis a ceiling in bytes, or the default one for 0, and returns the one that it got: a store that
	// is already larger gets more. Until then it has none, so any store loads. It is nil for the imitation.
	Limit func(wish int64) (ceiling int64, err error)
}

// Program returns the Redis that is installed.
func Program() (string, error) {
	for _, name := range []string{"redis-server", "valkey-server"} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", ErrNotInstalled
}

// InMemory runs an imitation of Redis inside the process. It saves nothing.
func InMemory() (*Server, error) {
	imitation, err := miniredis.Run()
	if err != nil {
		return nil, err
	}
	password := rand.Text()
	imitation.RequireAuth(password)
	done := make(chan struct{})
	var clock sync.WaitGroup
	// It expires keys only when it is told that time has passed.
	clock.Go(func() {
		tick := time.NewTicker(250 * time.Millisecond)
		defer tick.Stop()
		for last := time.Now(); ; {
			select {
			case <-done:
				return
			case now := <-tick.C:
				imitation.FastForward(now.Sub(last))
				last = now
			}
		}
	})
	return &Server{URL: "redis://:" + password + "@" + imitation.Addr(), Stop: func() {
		close(done)
		clock.Wait()
		imitation.Close()
	}}, nil
}
