// Package room shares out the memory of Redis. It tallies what each caller keeps, and refuses the writes that matter
// least while there is still room for those that matter more.
//
// A tally is written in the same step as what it counts, under no guard, and is read only now and then. So it
// is an estimate, and costs a call neither a round trip nor a race. The package knows no skill and no record.
package room

import (
	"cmp"
	"context"
	_ "embed"
	"math/bits"
	"strings"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"
	"go.uber.org/zap"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/store"
)

// key is followed by a principal, or by nothing for callers without a token, and holds a tally: see read.lua.
const key store.Key = "room"

//go:embed read.lua
var readSource string

var readScript = redis.NewScript(readSource)

const (
	// A reading of Redis's memory is trusted for memoryFresh, and one of a caller's tally for tallyFresh.
	memoryFresh = time.Second
	tallyFresh  = 10 * time.Second
	// readings is how many a process takes, at least, on its way through an allowance or through Redis.
	// That bounds by how much replicas overshoot together.
	readings = 64
)

// Room is one process's view of the room in Redis.
type Room struct {
	db     *store.DB
	config *config.Config

	mu sync.Mutex
	// size is that of Redis, or 0 when it is unknown or without limit.
	size   int64
	memory gauge
	// callers has one entry for each principal that has called, and only the operator makes those.
	callers map[string]*gauge
}

// New returns the room of a store.
func New(db *store.DB, c *config.Config) *Room {
	return &Room{db: db, config: c, callers: map[string]*gauge{}}
}

// Admit refuses a use for which there is no room, before any work is done for it.
func (r *Room) Admit(ctx context.Context, use Use) error { return r.take(ctx, use, 0) }

// Update is the store's Update for a change that a caller causes, and that returns whose it is. What it adds
// goes on that caller's tally, or is refused.
func (r *Room) Update(ctx context.Context, change func(*store.Tx) (Use, error)) error {
	var use Use
	var taken int64
	release := func() {
		r.release(use, taken, 0)
		taken = 0
	}
	defer release()
	return r.db.Update(ctx, func(tx *store.Tx) (err error) {
		release()
		if use, err = change(tx); err != nil {
			return err
		}
		added := r.tally(tx, use.Principal)
		if added <= 0 {
			return nil
		}
		if err := r.take(ctx, use, added); err != nil {
			return err
		}
		taken = added
		tx.OnCommit(func() {
			r.release(use, taken, taken)
			taken = 0
		})
		return nil
	})
}

// tally writes what a transaction adds to a caller's tally, and returns the sum.
func (r *Room) tally(tx *store.Tx, principal string) (sum int64) {
	byLifetime := map[time.Duration]int64{}
	for growth := range tx.Growth() {
		// An open task has no lifetime yet. It ends, and is then kept as any other.
		if growth.Lifetime == 0 && strings.HasPrefix(string(growth.Key), string(store.Task.Of(""))) {
			growth.Lifetime = r.config.Tasks.RetentionOf(principal)
		}
		byLifetime[growth.Lifetime] += growth.Bytes
		sum += growth.Bytes
	}
	for lifetime, bytes := range byLifetime {
		if bytes != 0 {
			tx.Do("HINCRBY", key.Of(principal), expiry(r.db.Now(), lifetime), bytes)
		}
	}
	return sum
}

// expiry returns the second by which a lifetime has ended, or 0 for none. It rounds up by at most
// a sixteenth, so that a tally has a few dozen fields however much it counts.
func expiry(now time.Time, lifetime time.Duration) int64 {
	if lifetime == 0 {
		return 0
	}
	step := int64(1) << bits.Len64(uint64(lifetime/time.Second/32))
	return (now.Add(lifetime).Unix()/step + 1) * step
}

// take sets bytes aside for a use, or refuses it. A refusal always rests on a new reading.
func (r *Room) take(ctx context.Context, use Use, bytes int64) error {
	if taken, _ := r.try(use, bytes, false); taken {
		return nil
	}
	if err := r.read(ctx, use.Principal); err != nil {
		return err
	}
	taken, refusal := r.try(use, bytes, true)
	if taken {
		return nil
	}
	if refusal.Code == adcp.ServiceUnavailable {
		r.db.Log.Warn("Redis is full, or nearly; raise its memory, or shorten tasks.retention", zap.String("refusal", refusal.Message))
	}
	return refusal
}

// try is take by what is known. Unless that was just read, it also fails when it is too old to go by.
func (r *Room) try(use Use, bytes int64, justRead bool) (taken bool, refusal *adcp.Error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	own, allowed := r.gaugeOf(use.Principal), r.config.Limits.StoredBytes
	if !justRead && use.Need != Deciding {
		now, step := r.db.Now(), min(allowed, cmp.Or(r.size, allowed))/readings
		old := now.Sub(r.memory.readAt) > memoryFresh || now.Sub(own.readAt) > tallyFresh
		if old || max(r.memory.unread(), own.unread()) > step {
			return false, nil
		}
	}
	after := standing{own: own.estimate() + bytes, allowed: allowed, used: r.memory.estimate() + bytes, size: r.size}
	if refusal := after.refusal(use); refusal != nil {
		return false, refusal
	}
	own.pending += bytes
	r.memory.pending += bytes
	return true, nil
}

// release ends what take began, with the bytes that were committed.
func (r *Room) release(use Use, taken, landed int64) {
	if taken == 0 {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, g := range [...]*gauge{&r.memory, r.gaugeOf(use.Principal)} {
		g.pending -= taken
		g.landed += landed
	}
}

func (r *Room) gaugeOf(principal string) *gauge {
	if r.callers[principal] == nil {
		r.callers[principal] = new(gauge)
	}
	return r.callers[principal]
}

// read asks Redis. What lands meanwhile may count twice until the next reading, and is never missed.
func (r *Room) read(ctx context.Context, principal string) error {
	r.mu.Lock()
	own := r.gaugeOf(principal)
	ownThen, memoryThen := own.landed, r.memory.landed
	r.mu.Unlock()

	now := r.db.Now()
	figures, err := readScript.Run(ctx, r.db.Redis, []string{r.db.Name(key.Of(principal))}, now.Unix()).Int64Slice()
	if err != nil {
		return err
	}

	r.mu.Lock()
	defer r.mu.Unlock()
	own.set(figures[0], ownThen, now)
	r.memory.set(figures[1], memoryThen, now)
	r.size = cmp.Or(figures[2], r.config.Store.MemoryBytes)
	return nil
}
