package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/redis/go-redis/v9"
	"go.uber.org/zap"

	"github.com/avails/avails/internal/store/backupfile"
)

var errRestoring = errors.New("a restore of this store has not finished; wait for it, or if it was interrupted run `avails restore` again")

// ErrNotEmpty means that a restore would overwrite something.
var ErrNotEmpty = errors.New("the store already has data")

// restoreBytes is about how much one step of a restore writes.
const restoreBytes = 1 << 20

// CheckBackup reads a backup to its end, and returns an error unless it can be restored.
func CheckBackup(r io.Reader) (backupfile.Heading, error) {
	return backupfile.Read(r, format, func(backupfile.Piece) error { return nil })
}

// Restore fills an empty store from a backup, and migrates it if it is of an older format. Until it
// ends no process will use the store, which then has a new id, so that no feed version is used twice.
func Restore(
	ctx context.Context, client redis.UniversalClient, namespace string, file io.ReadSeeker, m Migration,
) (backupfile.Heading, error) {
	heading, err := CheckBackup(file)
	if err == nil {
		_, err = file.Seek(0, io.SeekStart)
	}
	if err != nil {
		return heading, err
	}
	r := &restore{db: &DB{Redis: client, Log: zap.NewNop(), Now: time.Now, prefix: prefixOf(namespace)}, ticket: rand.Text(), migration: m}
	if err := r.begin(ctx); err != nil {
		return heading, err
	}
	if err := r.fill(ctx, file, heading); err != nil {
		return heading, fmt.Errorf("%w; the store stays out of service until `avails restore` is run again", err)
	}
	return heading, nil
}

type restore struct {
	db        *DB
	ticket    string
	migration Migration
}

// begin takes the store out of service, if it has no more than a first start
// leaves, or than a restore that was interrupted.
func (r *restore) begin(ctx context.Context) error {
	db := r.db
	meta, err := db.Redis.HGetAll(ctx, db.Name(metaKey)).Result()
	if err != nil {
		return fmt.Errorf("reach Redis: %w", err)
	}
	if meta["restoring"] == "" {
		if err := db.eachKey(ctx, func(names []string) error {
			if slices.ContainsFunc(names, func(name string) bool { return !db.within(name, metaKey, Key(SigningKeys), Session) }) {
				return ErrNotEmpty
			}
			return nil
		}); err != nil {
			return err
		}
	}
	if err := db.Redis.HSet(ctx, db.Name(metaKey), "restoring", r.ticket).Err(); err != nil {
		return err
	}
	if meta["id"] != "" {
		// A process that is running on the empty store stands aside at its next check.
		time.Sleep(4 * checkEvery)
	}
	return nil
}

// write stops a restore that another has taken over from.
func (r *restore) write(ctx context.Context, change func(*Tx)) error {
	return r.db.Update(ctx, func(tx *Tx) error {
		ticket, err := tx.Field(metaKey, "restoring")
		if err == nil && ticket != r.ticket {
			return errors.New("another restore has taken over")
		}
		change(tx)
		return err
	})
}

func (r *restore) fill(ctx context.Context, file io.Reader, heading backupfile.Heading) error {
	if err := r.db.eachKey(ctx, func(names []string) error {
		return r.write(ctx, func(tx *Tx) {
			for _, name := range names {
				if key := Key(name[len(r.db.prefix):]); key != metaKey {
					tx.Delete(key)
				}
			}
		})
	}); err != nil {
		return err
	}
	var pieces []backupfile.Piece
	size := 0
	putAll := func(tx *Tx) {
		for _, p := range pieces {
			put(tx, p)
		}
	}
	if _, err := backupfile.Read(file, format, func(p backupfile.Piece) (err error) {
		if size >= restoreBytes {
			err = r.write(ctx, putAll)
			pieces, size = nil, 0
		}
		pieces = append(pieces, p)
		for _, item := range p.Items {
			size += len(p.Key) + len(item)
		}
		return err
	}); err != nil {
		return err
	}
	if err := r.write(ctx, func(tx *Tx) {
		putAll(tx)
		tx.Do("HSET", metaKey, "format", heading.Format, "id", rand.Text())
	}); err != nil {
		return err
	}
	if err := r.db.Migrate(ctx, r.migration); err != nil {
		return err
	}
	return r.write(ctx, func(tx *Tx) { tx.SetField(metaKey, "restoring", "") })
}

func put(tx *Tx, p backupfile.Piece) {
	key := Key(p.Key)
	for member := range p.Members() {
		switch p.Type {
		case "string":
			tx.Do("SET", key, member[0])
		case "set":
			tx.Do("SADD", key, member[0])
		case "hash":
			tx.Do("HSET", key, member[0], member[1])
		case "zset":
			tx.Do("ZADD", key, member[1], member[0])
		case "stream":
			tx.Do("XADD", key, member[0], "entry", member[1])
		}
	}
	if p.Expires > 0 {
		tx.Do("PEXPIREAT", key, p.Expires)
	}
}
