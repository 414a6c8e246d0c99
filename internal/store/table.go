package store

import (
	"cmp"
	"context"
	"crypto/rand"
	_ "embed"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"
)

//go:embed delta.lua
var deltaSource string

var deltaScript = redis.NewScript(deltaSource)

// Position is one state of a table.
type Position struct {
	// Store is a secret that identifies the store, and is new after a wipe or a restore.
	Store    string
	Revision int64
}

// Delta takes a reader to a Position.
type Delta struct {
	Position
	// Whole means that Rows is the entire table, and not what changed.
	Whole bool
	// Rows maps an id to its document, or to "" when it was removed.
	Rows map[string]string
}

// Row returns a table's row from Redis, "" when there is none, and depends on it.
func (tx *Tx) Row(table Table, id string) (string, error) { return tx.Field(Key(table), id) }

// Rows is Row for several, in one round trip.
func (tx *Tx) Rows(table Table, ids ...string) ([]string, error) { return tx.fields(Key(table), ids) }

// Put writes a table's row. An empty document removes it.
func (tx *Tx) Put(table Table, id, document string) {
	tx.remember(cell{Key(table), id}, document)
	tx.Do("ROW", Key(table), id, document)
	tx.touch(table)
}

// Unmoved depends on a whole table's being where a mirror saw it.
func (tx *Tx) Unmoved(table Table, at Position) {
	revision := ""
	if at.Revision > 0 {
		revision = strconv.FormatInt(at.Revision, 10)
	}
	tx.guards = append(tx.guards,
		"field", tx.db.Name(Key(table).Of("head")), "revision", revision,
		"field", tx.db.Name(metaKey), "id", at.Store)
}

func (tx *Tx) touch(table Table) {
	if !slices.Contains(tx.tables, table) {
		tx.tables = append(tx.tables, table)
	}
}

// Stage uploads a table's next contents, at least one row, in pieces small
// enough that Redis keeps serving others. Unless swapped in, they expire.
func (db *DB) Stage(ctx context.Context, rows iter.Seq2[string, string]) (Key, error) {
	const pieceBytes = 1 << 20
	key := Staging.Of(rand.Text())
	var piece []any
	size := 0
	flush := func() error {
		step := db.Redis.TxPipeline()
		write := step.HSet(ctx, db.Name(key), piece...)
		step.Expire(ctx, db.Name(key), 10*time.Minute)
		_, err := step.Exec(ctx)
		piece, size = piece[:0], 0
		// The step's own error does not say why it was discarded.
		return cmp.Or(write.Err(), err)
	}
	for id, document := range rows {
		if size >= pieceBytes {
			if err := flush(); err != nil {
				return key, err
			}
		}
		piece = append(piece, id, document)
		size += len(document)
	}
	return key, flush()
}

// Swap replaces a table with what Stage uploaded.
func (tx *Tx) Swap(table Table, staged Key) {
	tx.guards = append(tx.guards, "exists", tx.db.Name(staged), "", "1")
	tx.Do("SWAP", Key(table), tx.db.Name(staged))
	tx.touch(table)
}

// delta returns what a reader at since lacks.
func (db *DB) delta(ctx context.Context, table Table, since Position) (Delta, error) {
	if since.Store != "" {
		if d, usable, err := db.changes(ctx, table, since); usable || err != nil {
			return d, err
		}
	}
	for {
		if err := db.claim(ctx); err != nil {
			return Delta{}, err
		}
		start, _, err := db.changes(ctx, table, Position{Revision: -1})
		if err != nil {
			return Delta{}, err
		}
		rows, err := db.scan(ctx, table)
		if err != nil {
			return Delta{}, err
		}
		// A scan is not one step, so what changed meanwhile is laid over it.
		d, usable, err := db.changes(ctx, table, start.Position)
		if err != nil {
			return Delta{}, err
		}
		if !usable {
			continue
		}
		for id, document := range d.Rows {
			rows[id] = document
			if document == "" {
				delete(rows, id)
			}
		}
		return Delta{Position: d.Position, Whole: true, Rows: rows}, nil
	}
}

// changes is not usable after a wipe, a swap, or a loss of recent writes.
func (db *DB) changes(ctx context.Context, table Table, since Position) (d Delta, usable bool, err error) {
	name := db.Name(Key(table))
	keys := []string{db.Name(metaKey), name, name + ":head", name + ":changed"}
	reply, err := deltaScript.Run(ctx, db.Redis, keys, since.Revision).StringSlice()
	if err != nil {
		return d, false, err
	}
	d.Store = reply[0]
	d.Revision, _ = strconv.ParseInt(reply[1], 10, 64)
	swapped, _ := strconv.ParseInt(reply[2], 10, 64)
	d.Rows = make(map[string]string, (len(reply)-3)/2)
	for i := 3; i < len(reply); i += 2 {
		d.Rows[reply[i]] = reply[i+1]
	}
	sameStore := d.Store != "" && d.Store == since.Store
	unbroken := swapped <= since.Revision && since.Revision <= d.Revision
	return d, sameStore && unbroken, nil
}

func (db *DB) scan(ctx context.Context, table Table) (map[string]string, error) {
	rows := map[string]string{}
	for cursor := uint64(0); ; {
		pairs, next, err := db.Redis.HScan(ctx, db.Name(Key(table)), cursor, "", 1000).Result()
		if err != nil {
			return nil, err
		}
		for i := 0; i < len(pairs); i += 2 {
			rows[pairs[i]] = pairs[i+1]
		}
		cursor = next
		if cursor == 0 {
			return rows, nil
		}
	}
}
