package store

import (
	"context"
	"crypto/rand"
	_ "embed"
	"errors"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/store/backupfile"
)

var (
	//go:embed preserve.lua
	preserveSource string
	//go:embed backup.lua
	backupSource string

	backupScript = redis.NewScript(preserveSource + backupSource)
	// In a script, SCAN reaches the one node of a Cluster that has the store.
	scanScript = redis.NewScript(`return redis.call('SCAN', ARGV[1], 'MATCH', ARGV[2], 'COUNT', 1000)`)
)

// ErrBackingUp means that another backup is running.
var ErrBackingUp = errors.New("another backup is running")

const (
	// backupLease is how long writes go on copying keys for a backup that has died.
	backupLease = time.Minute
	// backupLimit is under the hour for which those copies are kept.
	backupLimit = 50 * time.Minute
	keysAtOnce  = 100
)

// backup is one reading of the store.
type backup struct {
	db     *DB
	ticket string
	file   *backupfile.Writer
	seen   map[string]bool
}

// Backup writes the store as it is now, and pauses nobody: until it ends, a
// transaction copies each key before it first changes it.
func (db *DB) Backup(ctx context.Context, w io.Writer) error {
	ctx, cancel := context.WithTimeout(ctx, backupLimit)
	defer cancel()
	if db.Down() {
		return ErrDown
	}
	b := &backup{db: db, ticket: rand.Text(), seen: map[string]bool{}}
	defer b.step(context.WithoutCancel(ctx), "end")
	if begun, err := b.step(ctx, "begin").Bool(); err != nil {
		return err
	} else if !begun {
		return ErrBackingUp
	}
	b.file = backupfile.NewWriter(w, format, db.Now())
	if err := db.eachKey(ctx, func(names []string) error { return b.copyKeys(ctx, names) }); err != nil {
		return err
	}
	// The scan may have missed keys that were deleted meanwhile.
	changed, err := db.Redis.HKeys(ctx, db.Name(backupKey)).Result()
	if err == nil {
		err = b.copyKeys(ctx, changed)
	}
	if err == nil {
		// Only a lease that still holds shows that the list was whole.
		err = b.step(ctx, "end").Err()
	}
	if err != nil {
		return err
	}
	return b.file.Close()
}

func (b *backup) step(ctx context.Context, operation string, args ...any) *redis.Cmd {
	keys := []string{b.db.Name(backupKey), b.db.Name(JobsDue), b.db.Name(JobsLeased), b.db.Name(JobsState), b.db.Name(JobsOffered)}
	reply := backupScript.Run(ctx, b.db.Redis, keys, append([]any{operation, b.ticket, backupLease.Milliseconds()}, args...)...)
	if errors.Is(reply.Err(), redis.Nil) {
		reply.SetErr(errors.New("the backup stalled for over a minute, or Redis lost it"))
	}
	return reply
}

// eachKey passes on the names of the store's keys, some perhaps twice.
func (db *DB) eachKey(ctx context.Context, visit func(names []string) error) error {
	for cursor := "0"; ; {
		reply, err := scanScript.Run(ctx, db.Redis, []string{db.Name(metaKey)}, cursor, db.prefix+"*").Slice()
		if err == nil {
			err = visit(texts[string](reply[1]))
		}
		if err != nil {
			return err
		}
		cursor = reply[0].(string)
		if cursor == "0" {
			return nil
		}
	}
}

func texts[T string | []byte](reply any) (list []T) {
	for _, item := range reply.([]any) {
		list = append(list, T(item.(string)))
	}
	return list
}

// within reports whether a key is one of some families.
func (db *DB) within(name string, families ...Key) bool {
	return slices.ContainsFunc(families, func(k Key) bool { return name == db.Name(k) || strings.HasPrefix(name, db.Name(k)+":") })
}

func (b *backup) copyKeys(ctx context.Context, names []string) error {
	var wanted []any
	for _, name := range names {
		leftOut := name == "" || b.db.within(name, metaKey, backupKey, Staging, Session)
		if !leftOut && !b.seen[name] {
			b.seen[name] = true
			wanted = append(wanted, name)
		}
	}
	for some := range slices.Chunk(wanted, keysAtOnce) {
		if err := b.copyPages(ctx, some); err != nil {
			return err
		}
	}
	return nil
}

// copyPages reads the first page of each key in one step, and then the rest of the large ones.
func (b *backup) copyPages(ctx context.Context, names []any) error {
	pages, err := b.step(ctx, "read", append([]any{"0"}, names...)...).Slice()
	if err != nil {
		return err
	}
	for i, name := range names {
		for reply := pages[i : i+1]; ; {
			page := reply[0].([]any)
			p := backupfile.Piece{
				Key:  strings.TrimPrefix(name.(string), b.db.prefix),
				Type: page[0].(string), Expires: max(page[1].(int64), 0), Items: texts[[]byte](page[3]),
			}
			if len(p.Items) > 0 {
				if err := b.file.Write(p); err != nil {
					return err
				}
			}
			if page[2] == "0" {
				break
			}
			if reply, err = b.step(ctx, "read", page[2], name).Slice(); err != nil {
				return err
			}
		}
	}
	return nil
}
