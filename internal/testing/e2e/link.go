package e2e

import (
	"net"
	"sync"
	"testing"
)

// LinkState is what a Link does with its traffic.
type LinkState string

// The states of a Link.
const (
	Whole LinkState = "whole"
	// Cut resets every connection.
	Cut LinkState = "cut"
	// Silent keeps connections open, and passes nothing.
	Silent LinkState = "silent"
	// Deaf passes requests and loses their replies, so a write takes effect unknown to its sender.
	Deaf LinkState = "deaf"
)

// Link is a network between a process and one of the test's services, that can fail.
type Link struct {
	Address string

	mu    sync.Mutex
	state LinkState
	open  map[net.Conn]bool
}

// NewLink starts a whole link to a service.
func NewLink(tb testing.TB, to *Service) *Link {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	l := &Link{Address: listener.Addr().String(), state: Whole, open: map[net.Conn]bool{}}
	tb.Cleanup(func() {
		_ = listener.Close()
		l.Set(Cut)
	})
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			go l.join(near, to.Address)
		}
	}()
	return l
}

// Set changes the state. Connections end with any change, unless a whole link only falls quiet.
func (l *Link) Set(state LinkState) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.state != Whole || state == Cut {
		for conn := range l.open {
			_ = conn.Close()
		}
		clear(l.open)
	}
	l.state = state
}

func (l *Link) join(near net.Conn, address string) {
	defer near.Close()
	far, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	defer far.Close()
	l.mu.Lock()
	cut := l.state == Cut
	l.open[near] = true
	l.mu.Unlock()
	if !cut {
		go l.carry(near, far, Whole)
		l.carry(far, near, Deaf)
	}
	l.mu.Lock()
	delete(l.open, near)
	l.mu.Unlock()
}

// carry copies while the link is whole or in one other state, and otherwise drops.
func (l *Link) carry(to, from net.Conn, also LinkState) {
	defer to.Close()
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		l.mu.Lock()
		passes := l.state == Whole || l.state == also
		l.mu.Unlock()
		if passes {
			// A write fails only when its reader is about to.
			_, _ = to.Write(buffer[:n])
		}
	}
}
