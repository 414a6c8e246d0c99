// Package store is Avails' use of Redis: optimistic transactions that join a change to the work it causes, and
// tables that replicas mirror in memory. It knows nothing of what a record means.
package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/redis/go-redis/v9"
	"go.uber.org/zap"

	"github.com/avails/avails/internal/bus"
)

// ErrDown is the quick answer while Redis is known to be unreachable.
var ErrDown = errors.New("the store is unreachable")

// DB is one deployment's data.
type DB struct {
	// Redis is for reads that decide nothing. Name keys with Name.
	Redis redis.UniversalClient
	Bus   *bus.Bus
	Log   *zap.Logger
	// Now is the clock of everything that is stored or timed.
	Now func() time.Time

	prefix string
	// server is the run of Redis that was last seen. Another may lack the last writes.
	server  atomic.Value
	down    atomic.Bool
	due     chan struct{}
	digests digester
	blobs   *lru.Cache[string, struct{}]
	mu      sync.RWMutex
	mirrors map[Table]follower
}

// Open claims an empty namespace, or checks that this binary can read it.
func Open(ctx context.Context, client redis.UniversalClient, b *bus.Bus, log *zap.Logger) (*DB, error) {
	digests, err := newDigester()
	if err != nil {
		return nil, err
	}
	blobs, _ := lru.New[string, struct{}](blobsKnown)
	db := &DB{
		Redis: client, Bus: b, Log: log, Now: time.Now,
		prefix: prefixOf(b.Namespace()),
		due:    make(chan struct{}, 1), blobs: blobs, digests: digests, mirrors: map[Table]follower{},
	}
	client.AddHook(breaker{db: db})
	if err := db.claim(ctx); err != nil {
		return nil, err
	}
	return db, db.check(ctx)
}

// prefixOf is one hash tag, which puts every key in one Cluster slot, so a script may touch them all.
func prefixOf(namespace string) string { return "{" + namespace + "}:" }

func (db *DB) claim(ctx context.Context) error {
	meta := db.Name(metaKey)
	found, err := db.Redis.HGetAll(ctx, meta).Result()
	if err != nil {
		return fmt.Errorf("reach Redis: %w", err)
	}
	if stored, _ := strconv.Atoi(found["format"]); stored > format {
		return fmt.Errorf("the store has format %d, and this binary reads up to %d; run a newer avails", stored, format)
	}
	if found["restoring"] != "" {
		return errRestoring
	}
	if found["id"] != "" {
		return nil
	}
	return errors.Join(db.Redis.HSetNX(ctx, meta, "format", format).Err(), db.Redis.HSetNX(ctx, meta, "id", rand.Text()).Err())
}

// Migration takes a store of format 1 to the present one. It may be interrupted, and run by several processes at once.
type Migration struct {
	// Begin commits with the new format's number, from when on no older binary starts. It must stop those that are running from selling.
	Begin func(*Tx)
	// Convert does the work in steps, each of which may be repeated. A step is skipped once another process has finished.
	Convert func(ctx context.Context, db *DB, step func(func(*Tx) error) error) error
	// End commits with the news that the store is ready.
	End func(*Tx)
}

// Migrate runs a migration if the store needs it, or finishes one that was interrupted. Call it before anything reads the store.
func (db *DB) Migrate(ctx context.Context, m Migration) error {
	var unfinished string
	err := db.Update(ctx, func(tx *Tx) error {
		stored, err := tx.Field(metaKey, "format")
		if err == nil && stored == "1" {
			tx.SetField(metaKey, "format", strconv.Itoa(format))
			tx.SetField(metaKey, "migrating", stored)
			m.Begin(tx)
		}
		if err == nil {
			unfinished, err = tx.Field(metaKey, "migrating")
		}
		return err
	})
	if err != nil || unfinished == "" {
		return err
	}
	db.Log.Info("migrating the store", zap.String("from_format", unfinished), zap.Int("to_format", format))
	step := func(change func(*Tx) error) error {
		return db.Update(ctx, func(tx *Tx) error {
			if still, err := tx.Field(metaKey, "migrating"); err != nil || still == "" {
				return err
			}
			return change(tx)
		})
	}
	if err := m.Convert(ctx, db, step); err != nil {
		return fmt.Errorf("migrate the store, which the next start takes up again: %w", err)
	}
	return step(func(tx *Tx) error {
		m.End(tx)
		tx.SetField(metaKey, "migrating", "")
		return nil
	})
}

// Name returns a key as Redis knows it.
func (db *DB) Name(key Key) string { return db.prefix + string(key) }

// Get returns a string's value, or "" when there is none.
func (db *DB) Get(ctx context.Context, key Key) (string, error) {
	if db.Down() {
		return "", ErrDown
	}
	return orEmpty(db.Redis.Get(ctx, db.Name(key)).Result())
}

// GetEach returns the values of several members of a family, "" for the absent.
func (db *DB) GetEach(ctx context.Context, family Key, ids []string) ([]string, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = db.Name(family.Of(id))
	}
	found, err := db.Redis.MGet(ctx, names...).Result()
	values := make([]string, len(found))
	for i, value := range found {
		values[i], _ = value.(string)
	}
	return values, err
}

func orEmpty(value string, err error) (string, error) {
	if errors.Is(err, redis.Nil) {
		return "", nil
	}
	return value, err
}

// Down reports whether Redis failed its last check.
func (db *DB) Down() bool { return db.down.Load() }

// Full reports whether err means that Redis has reached its memory limit.
func Full(err error) bool {
	refusal, ok := errors.AsType[redis.Error](err)
	return ok && redis.IsOOMError(refusal)
}

// Due signals when this process has scheduled a job for now.
func (db *DB) Due() <-chan struct{} { return db.due }
