package store

import (
	"context"
	"fmt"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
)

const (
	// pollEvery bounds how long a missed announcement goes unrepaired.
	pollEvery = time.Second
	// trustFor is how long a mirror that cannot reach Redis still counts as current.
	trustFor = 30 * time.Second
)

// Mirror keeps an immutable, in-memory form of a table.
type Mirror[T any] struct {
	db    *DB
	table Table
	apply func(old T, d Delta) (T, error)

	mu        sync.Mutex
	server    any
	state     atomic.Pointer[mirrored[T]]
	confirmed atomic.Int64
	// begun counts the readings of Redis that have begun, and done is the last of them that succeeded.
	begun atomic.Int64
	done  int64
}

type mirrored[T any] struct {
	value T
	at    Position
}

type follower interface {
	Sync(context.Context) error
	Current() bool
}

// NewMirror loads a table. apply returns a new value and leaves the old one as
// it is; its first call has the zero value. Make every mirror before DB.Run.
func NewMirror[T any](ctx context.Context, db *DB, table Table, apply func(old T, d Delta) (T, error)) (*Mirror[T], error) {
	m := &Mirror[T]{db: db, table: table, apply: apply}
	m.state.Store(&mirrored[T]{})
	db.mu.Lock()
	db.mirrors[table] = m
	db.mu.Unlock()
	return m, m.Sync(ctx)
}

// Records is the apply of a mirror that is a plain map of decoded rows.
func Records[R any](old map[string]*R, d Delta) (map[string]*R, error) {
	records := make(map[string]*R, len(old))
	if !d.Whole {
		maps.Copy(records, old)
	}
	for id, document := range d.Rows {
		record, err := Decode[R](document, nil)
		if err != nil {
			return nil, fmt.Errorf("row %s: %w", id, err)
		}
		records[id] = record
		if record == nil {
			delete(records, id)
		}
	}
	return records, nil
}

// Get returns the latest value, which the caller must not change.
func (m *Mirror[T]) Get() T { return m.state.Load().value }

// At returns the latest value and the state of the table that it shows.
func (m *Mirror[T]) At() (T, Position) {
	state := m.state.Load()
	return state.value, state.at
}

// Current reports whether Redis has confirmed the value lately.
func (m *Mirror[T]) Current() bool {
	return m.db.Now().Sub(time.UnixMilli(m.confirmed.Load())) < trustFor
}

// Sync brings the mirror up to date. Callers that wait together share one reading.
func (m *Mirror[T]) Sync(ctx context.Context) error {
	if m.db.Down() {
		return ErrDown
	}
	stale := m.begun.Load()
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.done > stale {
		return nil
	}
	reading := m.begun.Add(1)
	old := m.state.Load()
	since := old.at
	server := m.db.server.Load()
	if server != m.server {
		// After a failover or a restart, the same revision may stand for other rows.
		since = Position{}
	}
	d, err := m.db.delta(ctx, m.table, since)
	if err != nil {
		return fmt.Errorf("read %s: %w", m.table, err)
	}
	if d.Whole || d.Position != old.at {
		value, err := m.apply(old.value, d)
		if err != nil {
			return fmt.Errorf("load %s: %w", m.table, err)
		}
		m.state.Store(&mirrored[T]{value, d.Position})
	}
	m.server, m.done = server, reading
	m.confirmed.Store(m.db.Now().UnixMilli())
	return nil
}

// Ready reports whether every mirror is current.
func (db *DB) Ready() bool {
	for _, mirror := range db.followers() {
		if !mirror.Current() {
			return false
		}
	}
	return true
}

// Sync brings every mirror up to date.
func (db *DB) Sync(ctx context.Context) error {
	for _, mirror := range db.followers() {
		if err := mirror.Sync(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (db *DB) followers() map[Table]follower {
	db.mu.RLock()
	defer db.mu.RUnlock()
	return maps.Clone(db.mirrors)
}

func (db *DB) follower(table Table) follower {
	db.mu.RLock()
	defer db.mu.RUnlock()
	return db.mirrors[table]
}

func (db *DB) follow(ctx context.Context, table Table, mirror follower) {
	news, stop := db.Bus.Listen("table." + string(table))
	defer stop()
	poll := time.NewTicker(pollEvery)
	defer poll.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-news:
		case <-poll.C:
		}
		if err := mirror.Sync(ctx); err != nil && ctx.Err() == nil && !db.Down() {
			db.Log.Warn("a mirror is behind", zap.Error(err))
		}
	}
}
