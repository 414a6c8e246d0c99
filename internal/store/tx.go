package store

import (
	"context"
	_ "embed"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/redis/go-redis/v9"
	"go.uber.org/zap"

	"github.com/avails/avails/internal/adcp"
)

//go:embed commit.lua
var commitSource string

var commitScript = redis.NewScript(preserveSource + commitSource)

// ErrContended means that others kept changing what a transaction had read.
var ErrContended = errors.New("too many concurrent changes")

// contentionLimit is how long a transaction keeps trying after its first loss.
const contentionLimit = 10 * time.Second

// Tx gathers writes that take effect together, and only if nothing that it read
// has changed. Its reads see its own writes. It is for one goroutine.
type Tx struct {
	// Retry is true when an earlier attempt lost a race.
	Retry bool

	ctx       context.Context
	db        *DB
	guards    []any
	writes    []any
	known     map[cell]string
	tallies   map[cell]*Tally
	tables    []Table
	blobs     []string
	committed []func()
	// read says that a guard came from Redis, and was not merely assumed.
	read bool
	// kept has the results of Once, which pass from each attempt to the next.
	kept map[string]any
}

// cell is a string key, or one field of a hash.
type cell struct {
	key   Key
	field string
}

// Update runs change and commits what it wrote. When another writer got there
// first it runs change again, so change must keep its effects in the Tx. When
// Update returns, this replica's mirrors show the writes.
//
// An AdCP error from change also stands only if nothing that it read has
// changed: reads come one by one, and may straddle another writer's commit.
func (db *DB) Update(ctx context.Context, change func(*Tx) error) error {
	var giveUp time.Time
	var kept map[string]any
	for attempt := 0; ; attempt++ {
		tx := &Tx{Retry: attempt > 0, ctx: ctx, db: db, kept: kept}
		outcome := change(tx)
		settled, err := tx.settle(outcome)
		if settled || err != nil {
			return err
		}
		kept = tx.kept
		if attempt == 0 {
			giveUp = time.Now().Add(contentionLimit)
		} else if time.Now().After(giveUp) {
			return ErrContended
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(rand.N(time.Millisecond << min(attempt, 8))):
		}
	}
}

// settle ends one attempt. It returns false and no error when there must be another.
func (tx *Tx) settle(outcome error) (settled bool, err error) {
	if outcome == nil {
		return tx.commit()
	}
	if adcp.AsError(outcome) == nil || len(tx.guards) == 0 {
		return true, outcome
	}
	// A refusal that owes nothing to Redis is given even while Redis is away.
	unchanged, err := tx.apply(nil)
	if unchanged || err != nil && !tx.read {
		return true, outcome
	}
	tx.noteBlobs(false)
	return false, err
}

// apply makes the writes if every guard holds, and reports whether they did.
func (tx *Tx) apply(writes []any) (bool, error) {
	if tx.db.Down() {
		return false, ErrDown
	}
	args := slices.Concat([]any{len(tx.guards) / 4}, tx.guards, writes)
	return commitScript.Run(tx.ctx, tx.db.Redis, []string{tx.db.Name(backupKey)}, args...).Bool()
}

func (tx *Tx) commit() (won bool, err error) {
	db := tx.db
	if len(tx.writes) > 0 {
		won, err = tx.apply(tx.writes)
		tx.noteBlobs(won)
		if !won {
			return false, err
		}
	}
	for _, table := range tx.tables {
		if db.Bus != nil {
			db.Bus.Announce("table." + string(table))
		}
		if mirror := db.follower(table); mirror != nil {
			// The write stands whatever happens here, and the next poll repairs a failure.
			if err := mirror.Sync(context.WithoutCancel(tx.ctx)); err != nil {
				db.Log.Warn("a write is stored but not yet served", zap.String("table", string(table)), zap.Error(err))
			}
		}
	}
	for _, then := range tx.committed {
		then()
	}
	return true, nil
}

// Context returns the context that Update was given.
func (tx *Tx) Context() context.Context { return tx.ctx }

// Get returns a string's value, "" when there is none, and depends on it.
func (tx *Tx) Get(key Key) (string, error) {
	if value, ok := tx.known[cell{key: key}]; ok {
		return value, nil
	}
	value, err := tx.db.Get(tx.ctx, key)
	if err == nil {
		tx.read = true
		tx.Assume(key, value)
	}
	return value, err
}

// Assume depends on a string's value without the cost of reading it.
func (tx *Tx) Assume(key Key, value string) {
	tx.guards = append(tx.guards, "value", tx.db.Name(key), "", value)
	tx.remember(cell{key: key}, value)
}

// Field returns a hash's field, "" when there is none, and depends on it.
func (tx *Tx) Field(key Key, field string) (string, error) {
	values, err := tx.fields(key, []string{field})
	return values[0], err
}

// fields returns a value for each name, even with an error.
func (tx *Tx) fields(key Key, names []string) ([]string, error) {
	values := make([]string, len(names))
	unread := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		_, known := tx.known[cell{key, name}]
		return known
	})
	if len(unread) > 0 {
		if tx.db.Down() {
			return values, ErrDown
		}
		found, err := tx.db.Redis.HMGet(tx.ctx, tx.db.Name(key), unread...).Result()
		if err != nil {
			return values, err
		}
		tx.read = true
		for i, name := range unread {
			value, _ := found[i].(string)
			tx.guards = append(tx.guards, "field", tx.db.Name(key), name, value)
			tx.remember(cell{key, name}, value)
		}
	}
	for i, name := range names {
		values[i] = tx.known[cell{key, name}]
	}
	return values, nil
}

// SetField writes a hash's field. An empty value removes it.
func (tx *Tx) SetField(key Key, field, value string) {
	tx.remember(cell{key, field}, value)
	if value == "" {
		tx.Do("HDEL", key, field)
	} else {
		tx.Do("HSET", key, field, value)
	}
}

func (tx *Tx) remember(c cell, value string) {
	if tx.known == nil {
		tx.known = map[cell]string{}
	}
	tx.known[c] = value
}

// Do adds any Redis command that takes one key. Reads do not see its effect.
func (tx *Tx) Do(command string, key Key, args ...any) {
	tx.writes = append(append(tx.writes, 2+len(args), command, tx.db.Name(key)), args...)
}

// Set writes a string. A lifetime of 0 keeps it for good.
func (tx *Tx) Set(key Key, value string, lifetime time.Duration) {
	tx.remember(cell{key: key}, value)
	if lifetime == 0 {
		tx.Do("SET", key, value)
	} else {
		tx.Do("SET", key, value, "PX", max(lifetime.Milliseconds(), 1))
	}
}

// Delete removes a key.
func (tx *Tx) Delete(key Key) {
	tx.remember(cell{key: key}, "")
	tx.Do("DEL", key)
}

// Rename moves a key, which must exist, to a name that is free.
func (tx *Tx) Rename(from, to Key) { tx.Do("RENAME", from, tx.db.Name(to)) }

// Schedule asks for a job to run at a time, or at the earlier time that it
// already has. A job that is running then runs once more.
func (tx *Tx) Schedule(kind, id string, at time.Time) {
	tx.Do("ZADD", JobsDue, "LT", at.UnixMilli(), kind+" "+id)
	if !at.After(tx.db.Now()) {
		tx.OnCommit(tx.db.Wake)
	}
}

// Unschedule drops a job that has not started.
func (tx *Tx) Unschedule(kind, id string) { tx.Do("ZREM", JobsDue, kind+" "+id) }

// Wake has this process look for due jobs now.
func (db *DB) Wake() {
	select {
	case db.due <- struct{}{}:
	default:
	}
}

// OnCommit runs then once the writes are stored.
func (tx *Tx) OnCommit(then func()) { tx.committed = append(tx.committed, then) }

// Announce tells the replicas of a topic once the writes are stored.
func (tx *Tx) Announce(topic string) { tx.OnCommit(func() { tx.db.Bus.Announce(topic) }) }

// Once returns what compute gives, and gives the same to later attempts of the same Update without
// running it again. It is for a call to the outside that is too slow or too dear to repeat after a lost race.
// A key must always be used with the same type.
func Once[T any](tx *Tx, key string, compute func() (T, error)) (T, error) {
	type outcome struct {
		value T
		err   error
	}
	if kept, found := tx.kept[key].(outcome); found {
		return kept.value, kept.err
	}
	value, err := compute()
	if tx.kept == nil {
		tx.kept = map[string]any{}
	}
	tx.kept[key] = outcome{value, err}
	return value, err
}

// Encode returns a record as it is stored. Records are our own structs, so a
// failure is a fault in the program.
func Encode(record any) string {
	text, err := json.Marshal(record, json.Deterministic(true), jsontext.AllowInvalidUTF8(true), jsontext.PreserveRawStrings(true))
	if err != nil {
		panic(err)
	}
	return string(text)
}

// Decode reads a stored record, and gives nil for an absent one. It takes the
// results of a read as they come: Decode[Task](tx.Get(key)).
func Decode[T any](text string, err error) (*T, error) {
	if err != nil || text == "" {
		return nil, err
	}
	record := new(T)
	if err := json.Unmarshal([]byte(text), record); err != nil {
		return nil, err
	}
	return record, nil
}
